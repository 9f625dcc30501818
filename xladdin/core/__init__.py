"""What every engine shares: scenario sets, mortality, measures of risk, and errors."""
