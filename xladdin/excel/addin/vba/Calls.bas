Option Explicit
Option Private Module

' What the worksheet functions share: passing values to Python, and keeping each failure's reason.

Private reasons As Collection

' Python gets values, never a Range, so it need not call back into Excel.
Public Function Plain(Optional given As Variant) As Variant
    Dim used As Range

    If IsMissing(given) Then
        Plain = Empty
    ElseIf TypeName(given) <> "Range" Then
        Plain = given
    ElseIf given.Areas.Count > 1 Then
        ' Value2 would give the first area alone.
        Plain = CVErr(xlErrRef)
    ElseIf given.Rows.Count < given.Worksheet.Rows.Count Then
        ' Value would round a cell with a currency format to four decimals.
        Plain = given.Value2
    Else
        Set used = given.Worksheet.UsedRange
        Plain = given.Resize(used.Row + used.Rows.Count - 1).Value2
    End If
End Function

Public Function CallPython(ByVal functionName As String, ByVal values As Variant) As Variant
    Dim result As Variant

    On Error GoTo failed
    #If Mac Then
        CallPython = Failure("xladdin's worksheet functions need Excel for Windows.")
    #Else
        RequireSettings
        result = XLPy.CallUDF("xladdin.excel.udfs", functionName, values)
        If VarType(result) = vbString Then
            If Left$(result, Len(FAILURE_MARK)) = FAILURE_MARK Then
                result = Failure(Mid$(result, Len(FAILURE_MARK) + 1))
            End If
        End If
        CallPython = result
    #End If
    Exit Function
failed:
    CallPython = Failure(CannotReachPython(Err.Description))
End Function

Public Function ReasonFor(ByVal cell As Range) As String
    If Not IsError(cell.Cells(1, 1).Value2) Then Exit Function
    ReasonFor = "No xladdin function has failed in that cell. Select it, then press F2 and Enter."
    On Error Resume Next
    ReasonFor = reasons(KeyOf(cell))
End Function

' Text in place of an error would be ignored by SUM, and missed by IFERROR.
Private Function Failure(ByVal reason As String) As Variant
    Failure = CVErr(xlErrValue)
    If TypeName(Application.Caller) <> "Range" Then Exit Function
    If reasons Is Nothing Then Set reasons = New Collection
    On Error Resume Next
    reasons.Remove KeyOf(Application.Caller)
    reasons.Add reason, KeyOf(Application.Caller)
End Function

Private Function KeyOf(ByVal cell As Range) As String
    KeyOf = cell.Cells(1, 1).Address(External:=True)
End Function
