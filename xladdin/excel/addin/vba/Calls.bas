Option Explicit
Option Private Module

' What the worksheet functions share: passing values to Python, and keeping each failure's reason.

Private reasons As Collection

' Python gets values, never a Range, so it need not call back into Excel.
' Null stands for an argument that Excel has yet to calculate, which it passes as Empty.
Public Function Plain(Optional given As Variant) As Variant
    Dim used As Range

    If IsMissing(given) Then
        Plain = Empty
    ElseIf TypeName(given) <> "Range" Then
        Plain = IIf(IsEmpty(given), Null, given)
    ElseIf given.Areas.Count > 1 Then
        ' Value2 would give the first area alone.
        Plain = CVErr(xlErrRef)
    ElseIf given.Rows.Count < given.Worksheet.Rows.Count Then
        Plain = ValuesOf(given)
    Else
        Set used = given.Worksheet.UsedRange
        Plain = ValuesOf(given.Resize(used.Row + used.Rows.Count - 1))
    End If
End Function

Private Function ValuesOf(ByVal area As Range) As Variant
    Dim values As Variant
    Dim down As Long
    Dim across As Long

    ' Value would round a cell with a currency format to four decimals.
    values = area.Value2
    ValuesOf = values
    ' HasFormula is Null where only some cells have one.
    If Not IsNull(area.HasFormula) Then
        If Not area.HasFormula Then Exit Function
    End If
    If Not IsArray(values) Then
        If IsEmpty(values) Then ValuesOf = Null
        Exit Function
    End If
    For down = 1 To UBound(values, 1)
        For across = 1 To UBound(values, 2)
            If IsEmpty(values(down, across)) Then
                If area.Cells(down, across).HasFormula Then
                    ValuesOf = Null
                    Exit Function
                End If
            End If
        Next across
    Next down
End Function

Public Function CallPython(ByVal functionName As String, ByVal values As Variant) As Variant
    Dim result As Variant

    On Error GoTo failed
    #If Mac Then
        CallPython = Failure("xladdin's worksheet functions need Excel for Windows.")
    #Else
        ' Excel calls again once it is ready. An error, unlike Empty, cannot be taken for 0.
        If IsPremature(values) Then
            CallPython = Failure("Excel had not finished with the arguments. Select the cell, then press F2 and Enter.")
            Exit Function
        End If
        result = PythonServer().CallUDF("xladdin.excel.udfs", functionName, values)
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

Private Function IsPremature(ByRef values As Variant) As Boolean
    Dim i As Long

    For i = LBound(values) To UBound(values)
        If IsNull(values(i)) Then IsPremature = True
    Next i
    If IsPremature Then Exit Function
    ' The function wizard, which calls at each keystroke, disables this old toolbar.
    On Error Resume Next
    IsPremature = Not Application.CommandBars("Standard").Controls(1).Enabled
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
