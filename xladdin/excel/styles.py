"""The workbook's look. A style is a set of XlsxWriter format properties; join them with |."""

from typing import Any

Style = dict[str, Any]

BLUE, NAVY, SKY, MIST = "#2E75B6", "#1F3864", "#9DC3E6", "#DDEBF7"
GREY, RULE, RED, GREEN, ORANGE = "#595959", "#BFBFBF", "#C00000", "#2E7D32", "#ED7D31"

PLAIN: Style = {}
TITLE: Style = {
    "bg_color": "#000000",
    "font_color": "#FFFFFF",
    "bold": True,
    "font_size": 15,
    "valign": "vcenter",
}
TITLE_NOTE: Style = TITLE | {"bold": False, "font_size": 9, "font_color": RULE, "align": "right"}
SECTION: Style = {"bold": True, "font_color": NAVY, "bottom": 1, "bottom_color": NAVY}
BOLD: Style = {"bold": True}
HEADLINE: Style = BOLD | {"bg_color": "#FFF2CC"}
HINT: Style = {"font_color": GREY, "font_size": 9, "italic": True}
LINK: Style = {"font_color": "#0563C1", "underline": 1}
WARNING: Style = {"font_color": RED}
INPUT: Style = {
    "font_color": "#0000FF",
    "bg_color": "#FFFFFF",
    "border": 1,
    "border_color": RULE,
    "align": "right",
}
TEXT_INPUT: Style = INPUT | {"align": "left", "num_format": "@"}
LISTED_INPUT: Style = {"font_color": "#0000FF"}
REFERENCE: Style = {"font_color": GREY, "align": "right"}
HEADING: Style = {
    "bold": True,
    "font_color": NAVY,
    "bg_color": MIST,
    "align": "right",
    "text_wrap": True,
}
TEXT_HEADING: Style = HEADING | {"align": "left"}
GROUP_HEADING: Style = {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY}

RIGHT: Style = {"align": "right"}
INDENT: Style = {"indent": 1}
WRAPPED: Style = {"text_wrap": True, "valign": "top"}
WHOLE: Style = {"num_format": "0"}
BLACK: Style = {"font_color": "#000000"}
MONEY: Style = {"num_format": "#,##0"}
CENTS: Style = {"num_format": "#,##0.00"}
AMOUNT: Style = {"num_format": "[>=1000]#,##0;General"}
DATE: Style = {"num_format": "yyyy-mm-dd"}


def decimals(places: int) -> Style:
    return {"num_format": f"0.{'0' * places}".rstrip(".")}


def percent(places: int = 2) -> Style:
    return {"num_format": f"{decimals(places)['num_format']}%"}
