"""The statutory figures. Numbers such as 6.B are VM-21's sections."""
