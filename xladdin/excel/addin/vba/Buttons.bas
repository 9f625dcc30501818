Option Explicit
Option Private Module

' The ribbon's callbacks. A button's id is its name in Python; its tag is any file dialog's filter.

Public Sub OnButton(control As IRibbonControl)
    Dim chosen As Variant
    Dim python As String

    On Error GoTo failed
    RequireSettings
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

    python = "from xladdin.excel.ribbon.buttons import press;" & _
        "press('" & control.ID & "','" & AsHex(CStr(chosen)) & "')"
    #If Mac Then
        ExecuteMac python, CStr(GetConfig("INTERPRETER_MAC")), "false"
    #Else
        XLPy.SetAttr XLPy.Module("xlwings._xlwindows"), "BOOK_CALLER", ActiveWorkbook
        XLPy.Exec python
    #End If
    Exit Sub
failed:
    MsgBox CannotReachPython(Err.Description), vbCritical, "xladdin"
End Sub

Public Sub OnRestart(control As IRibbonControl)
    On Error GoTo failed
    #If Mac Then
        MsgBox "On a Mac, each button starts Python afresh.", vbInformation, "xladdin"
    #Else
        RequireSettings
        KillPy
        ' A Python that died in the middle of a run could not put these back.
        Application.StatusBar = False
        Application.ScreenUpdating = True
        Application.EnableEvents = True
        MsgBox "Python has stopped. The next button or function starts it afresh.", vbInformation, "xladdin"
    #End If
    Exit Sub
failed:
    MsgBox CannotReachPython(Err.Description), vbCritical, "xladdin"
End Sub

' Without this check, xlwings would run whichever Python it found first.
Public Sub RequireSettings()
    Dim setting As String
    Dim interpreter As String

    #If Mac Then
        setting = "INTERPRETER_MAC"
    #Else
        setting = "INTERPRETER_WIN"
    #End If
    interpreter = GetConfig(setting)
    If interpreter = "" Then
        Err.Raise 1000, Description:=GetConfigFilePath() & " does not set " & setting & "."
    End If
    #If Not Mac Then
        If Not FileExists(interpreter) Then
            Err.Raise 1000, Description:=interpreter & ", named in " & GetConfigFilePath() & ", does not exist."
        End If
    #End If
End Sub

Public Function CannotReachPython(ByVal reason As String) As String
    CannotReachPython = "xladdin cannot run Python. " & Right$(reason, 800) & vbLf & _
        "Press Restart and try again, or see Troubleshooting in the manual."
End Function

Private Function AsHex(ByVal phrase As String) As String
    Dim i As Long

    For i = 1 To Len(phrase)
        AsHex = AsHex & Right$("000" & Hex$(AscW(Mid$(phrase, i, 1)) And 65535), 4)
    Next i
End Function
