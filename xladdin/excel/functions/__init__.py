"""The worksheet functions. To add one, declare it in one of the modules listed here."""

from xladdin.excel.functions import generator, handles, pricing, reduction, reserves, risk
from xladdin.excel.functions.declaration import Function

FUNCTIONS = {
    item.name: item
    for module in (generator, risk, reserves, reduction, pricing, handles)
    for item in vars(module).values()
    if isinstance(item, Function)
}
