Option Explicit
Option Private Module

' What the worksheet functions share: passing values to Python, and waiting for its answer.

Private Const ESC_PRESSED As Long = 18

' Python gets values, never a Range, so it need not call back into Excel.
' Null stands for an argument that Excel has yet to calculate, which it passes as Empty.
' But so it passes a lookup of a blank cell, which for an optional argument means its default.
Public Function Plain(ByVal isOptional As Boolean, Optional given As Variant) As Variant
    Dim used As Range

    If IsMissing(given) Then
        Plain = Empty
    ElseIf TypeName(given) <> "Range" Then
        Plain = IIf(IsEmpty(given) And Not isOptional, Null, given)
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
    Dim caller As Range
    Dim reply As Variant

    If TypeName(Application.Caller) = "Range" Then Set caller = Application.Caller
    #If Mac Then
        reply = Array(CALL_FAILED, "xladdin's worksheet functions need Excel for Windows.")
    #Else
        reply = Answer(caller, functionName, values)
    #End If
    Remember caller, functionName, reply(1)
    If reply(0) = CALL_DONE Then
        CallPython = reply(2)
    Else
        ' Text in place of an error would be ignored by SUM, and missed by IFERROR.
        CallPython = CVErr(xlErrValue)
    End If
End Function

' A status, what there is to say, and any result.
Private Function Answer(ByVal caller As Range, ByVal functionName As String, ByRef values As Variant) As Variant
    Dim python As Object
    Dim reply As Variant
    Dim from1904 As Boolean

    ' Excel calls again once it is ready. An error, unlike Empty, cannot be taken for 0.
    If IsPremature(values) Then
        Answer = Array(CALL_FAILED, "Excel had not finished with the arguments. Select the cell, then press F2 and Enter.")
        Exit Function
    End If
    On Error GoTo failed
    If Not caller Is Nothing Then from1904 = caller.Worksheet.Parent.Date1904
    Set python = PythonServer()
    reply = python.Calculate(functionName, values, from1904)
    If reply(0) = CALL_WAITING Then CatchEsc
    Do While reply(0) = CALL_WAITING
        reply = python.Wait(ExcelsProcess(), IsToolbarOff())
    Loop
    Answer = reply
    Exit Function
stopped:
    Answer = Array(CALL_FAILED, CANCELLED)
    On Error Resume Next
    python.Cancel
    Exit Function
failed:
    If Err.Number = ESC_PRESSED Then Resume stopped
    Answer = Array(CALL_FAILED, CannotReachPython(Err.Description))
End Function

Private Function IsPremature(ByRef values As Variant) As Boolean
    Dim i As Long

    For i = LBound(values) To UBound(values)
        If IsNull(values(i)) Then IsPremature = True
    Next i
End Function

' Otherwise VBA would answer Esc with a dialog, whose End drops the add-in's state.
Private Sub CatchEsc()
    On Error Resume Next
    Application.EnableCancelKey = xlErrorHandler
End Sub

' The function wizard disables this old toolbar. So do other things, and Python tells them apart.
Private Function IsToolbarOff() As Boolean
    On Error Resume Next
    IsToolbarOff = Not Application.CommandBars("Standard").Controls(1).Enabled
End Function
