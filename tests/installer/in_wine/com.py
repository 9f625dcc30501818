"""The model of Excel as COM objects, with the type information that pywin32 needs of Excel."""

import inspect
import tempfile
from functools import cache
from pathlib import Path

import pythoncom
import winerror
from win32com.server.exception import COMException
from win32com.server.policy import BasicWrapPolicy
from win32com.server.util import NewEnum

from tests.support.excel_model import ExcelError, Part

_VARIANT = (pythoncom.VT_VARIANT, 0, None)
_OPTIONAL = (pythoncom.VT_VARIANT, pythoncom.PARAMFLAG_FIN | pythoncom.PARAMFLAG_FOPT, None)


@cache
def _members(kind):
    """By dispatch id. Item is the default member, whose id is 0."""
    names = [name for name in dir(kind) if name[0].isupper()]
    return {0 if name == "Item" else number: name for number, name in enumerate(names, 1)}


def _parameters(method):
    names = list(inspect.signature(method).parameters)[1:]
    return names if names[-1:] != ["options"] else [names[0], *(f"P{n}" for n in range(14))]


@cache
def _type_info(kind):
    path = Path(tempfile.mkdtemp(), "model.tlb")
    library = pythoncom.CreateTypeLib2(pythoncom.SYS_WIN32 + 2, str(path))  # SYS_WIN64
    library.SetGuid(pythoncom.CreateGuid())
    info = library.CreateTypeInfo(kind.__name__, pythoncom.TKIND_DISPATCH)
    info.SetGuid(pythoncom.CreateGuid())
    entries = []
    for number, name in _members(kind).items():
        if callable(member := getattr(kind, name)):
            entries.append((number, pythoncom.INVOKE_FUNC, [name, *_parameters(member)]))
            continue
        entries.append((number, pythoncom.INVOKE_PROPERTYGET, [name]))
        if not isinstance(member, property) or member.fset:
            entries.append((number, pythoncom.INVOKE_PROPERTYPUT, [name]))
    for index, (number, use, names) in enumerate(entries):
        entry = pythoncom.FUNCDESC()
        entry.memid, entry.invkind, entry.funckind = number, use, pythoncom.FUNC_DISPATCH
        entry.callconv, entry.rettype = 4, _VARIANT  # CC_STDCALL
        putting = use == pythoncom.INVOKE_PROPERTYPUT
        entry.args = (_VARIANT,) if putting else (_OPTIONAL,) * (len(names) - 1)
        info.AddFuncDesc(index, entry)
        info.SetFuncAndParamNames(index, names)
    info.LayOut()
    library.SaveAllChanges()
    return pythoncom.LoadTypeLib(str(path)).GetTypeInfo(0)


class Served(BasicWrapPolicy):
    """Each is one gateway, so pythoncom's count of gateways is a count of what is still held."""

    def _wrap_(self, both):
        self.part, self.app = both
        self._com_interfaces_ = []

    def _GetTypeInfoCount_(self):
        return 1

    def _GetTypeInfo_(self, index, lcid):
        return 0, _type_info(type(self.part))

    def _getdispid_(self, name, flags):
        for number, member in _members(type(self.part)).items():
            if member.lower() == name.lower():
                return number
        raise COMException(scode=winerror.DISP_E_UNKNOWNNAME)

    def _invokeex_(self, number, lcid, use, given, named, provider):
        if number == pythoncom.DISPID_NEWENUM:
            return NewEnum([serve(item, self.app) for item in self.part._items])
        name = _members(type(self.part))[number]
        given = [_unwrapped(value) for value in given]
        try:
            if use & pythoncom.INVOKE_PROPERTYPUT:
                self.app._called(f"set {name}", None if isinstance(given[0], tuple) else given[0])
                return setattr(self.part, name, given[0])
            self.app._called(name)
            found = getattr(self.part, name)
            found = found(*given) if inspect.ismethod(found) else found
        except ExcelError as error:
            raise COMException(str(error), source="Microsoft Excel") from None
        # A tuple would be taken for the result and the arguments by reference.
        found = list(found) if isinstance(found, tuple) else found
        return serve(found, self.app) if isinstance(found, Part) else found


def _unwrapped(value):
    is_object = isinstance(value, pythoncom.TypeIIDs[pythoncom.IID_IDispatch])
    return pythoncom.UnwrapObject(value).part if is_object else value


def serve(part, app):
    return pythoncom.WrapObject(Served((part, app)), pythoncom.IID_IDispatch)


def held():
    return pythoncom._GetGatewayCount()
