Option Explicit
Option Private Module

' The ribbon's callbacks. A button's id is its name in Python; its tag is any file dialog's filter.

Public Sub OnButton(control As IRibbonControl)
    Dim chosen As Variant
    Dim reply As Variant
    Dim agreed As Boolean

    On Error GoTo failed
    ' Python answers Esc. Here it would offer End, which drops the add-in's state. Excel turns the
    ' key on again when this returns.
    Application.EnableCancelKey = xlDisabled
    If InProtectedView() Then
        MsgBox "This workbook is in Protected View. Press Enable Editing, and try again.", vbInformation, "xladdin"
        Exit Sub
    End If
    chosen = ""
    If control.Tag <> "" Then
        #If Mac Then
            chosen = Application.GetOpenFilename()
        #Else
            chosen = Application.GetOpenFilename(control.Tag)
        #End If
        If VarType(chosen) = vbBoolean Then Exit Sub
    End If
    ' xlwings finds Excel through a workbook.
    If ActiveWorkbook Is Nothing Then Workbooks.Add

    #If Mac Then
        ' Python runs on after this returns, and restores the settings through CleanUp as it exits.
        SaveSettings
        ExecuteMac "from xladdin.excel.ribbon.buttons import press;press('" & control.ID & "','" & _
            AsHex(CStr(chosen)) & "')", Interpreter(), "false"
    #Else
        Do
            SaveSettings
            reply = PythonServer().Press(CStr(control.ID), CStr(chosen), ActiveWorkbook, agreed)
            RestoreSettings
            If reply(1) <> ASKS Then Exit Do
            agreed = MsgBox(reply(0), vbQuestion + vbYesNo + vbDefaultButton2, "xladdin") = vbYes
            If Not agreed Then Exit Sub
        Loop
        If reply(0) <> "" Then MsgBox reply(0), IIf(reply(1), vbExclamation, vbInformation), "xladdin"
    #End If
    Exit Sub
failed:
    reply = CannotReachPython(Err.Description)
    ' Python holds calculation, drawing and events only while it writes.
    If RestoreSettings() Then reply = reply & vbLf & "It was writing to this workbook. Do not use the results until the button has run to its end."
    MsgBox reply, vbCritical, "xladdin"
End Sub

Public Sub OnRestart(control As IRibbonControl)
    RestoreSettings
    #If Mac Then
        MsgBox "On a Mac, each button starts Python afresh.", vbInformation, "xladdin"
    #Else
        StopPython
        MsgBox "Python has stopped. The next button or function starts it afresh. Ctrl+Alt+F9 recalculates every function.", vbInformation, "xladdin"
    #End If
End Sub

Private Function InProtectedView() As Boolean
    #If Mac Then
        InProtectedView = False
    #Else
        InProtectedView = Not Application.ActiveProtectedViewWindow Is Nothing
    #End If
End Function

Private Function AsHex(ByVal phrase As String) As String
    Dim i As Long

    For i = 1 To Len(phrase)
        AsHex = AsHex & Right$("000" & Hex$(AscW(Mid$(phrase, i, 1)) And 65535), 4)
    Next i
End Function
