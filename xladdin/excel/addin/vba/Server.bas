Option Explicit
Option Private Module

' Starting and stopping the one Python that serves every workbook.

#If Mac Then
#Else
    Private Declare PtrSafe Function GetCurrentProcessId Lib "KERNEL32" () As Long
#End If

Private Const NOT_INSTALLED As String = " Install xladdin on this computer: a roaming profile brings the add-in, but not its Python."

Public PythonStarted As Boolean
' Why Python would not start. Without this, each cell would wait for a failure of its own.
Private startFailure As String
Private stops As Long
' What the DLL runs. It is kept until Python is stopped, so that a call reads no settings.
Public XLPyCommand As String

Public Function PythonServer() As Object
    If startFailure <> "" Then Err.Raise 1000, Description:=startFailure
    On Error GoTo failed
again:
    Prepare
    ' The DLL is asked at each call, since that is how a dead Python is noticed.
    Set PythonServer = XLPy()
    PythonStarted = True
    Exit Function
failed:
    ' Esc is no fault of Python's.
    If Err.Number = 18 Then Err.Raise 18
    If PythonStarted Then
        ' It has died since, which is no reason to think that another will not start.
        StopPython
        Resume again
    End If
    startFailure = Cause(Err.Description)
    Err.Raise 1000, Description:=startFailure
End Function

Public Sub StopPython()
    startFailure = ""
    PythonStarted = False
    On Error Resume Next
    Prepare
    KillPy
    XLPyCommand = ""
    Kill ErrorLog()
    stops = stops + 1
End Sub

' The command is the same for every workbook, so there is one Python.
Private Sub Prepare()
    Dim words As String
    Dim launcher As String

    If XLPyCommand <> "" Then Exit Sub
    ' This comes first to name a missing Python, where xlwings would name its DLL.
    words = Replace(START_COMMAND, "{python}", Interpreter())
    launcher = ParentFolder(GetConfigFilePath()) & "\" & LAUNCHER_NAME
    If Not FileExists(launcher) Then Err.Raise 1000, Description:=launcher & " does not exist." & NOT_INSTALLED
    XLPyLoadDLL
    words = Replace(Replace(Replace(words, "{launcher}", launcher), "{log}", ErrorLog()), "{count}", stops)
    ' The DLL hides Python's console unless the command has this word.
    XLPyCommand = words & IIf(GetConfig("SHOW CONSOLE") = "True", " showconsole", "")
End Sub

' Without these checks, xlwings would run whichever Python it found first.
Public Function Interpreter() As String
    #If Mac Then
        Const SETTING As String = "INTERPRETER_MAC"
    #Else
        Const SETTING As String = "INTERPRETER_WIN"
    #End If
    Dim path As String

    path = GetConfig(SETTING)
    If path = "" Then Err.Raise 1000, Description:=GetConfigFilePath() & " does not set " & SETTING & "." & NOT_INSTALLED
    #If Mac Then
    #Else
        If Not FileExists(path) Then Err.Raise 1000, Description:=path & ", named in " & GetConfigFilePath() & ", does not exist." & NOT_INSTALLED
    #End If
    Interpreter = path
End Function

' The DLL puts an exception before its traceback, so the start is the part to keep.
Public Function CannotReachPython(ByVal reason As String) As String
    CannotReachPython = "xladdin cannot run Python. " & Left$(reason, 600) & vbLf & _
        "Press Restart to try again, or see Troubleshooting in the manual. " & _
        "The command xladdin run gives the same results without Excel."
End Function

' The DLL knows only that Python stopped. Python's own last words say why.
Private Function Cause(ByVal reported As String) As String
    Dim said As String

    Cause = reported
    If InStr(reported, "exited before") = 0 Then Exit Function
    On Error Resume Next
    said = "It stopped too soon to say why. Install xladdin again."
    said = ReadFile(ErrorLog())
    Kill ErrorLog()
    Cause = Interpreter() & " stopped as it started." & vbLf & Right$(said, 400)
End Function

' Each start has its own, as a Python that was stopped may hold its log a moment longer.
Private Function ErrorLog() As String
    ErrorLog = Environ("TEMP") & "\xladdin-" & ExcelsProcess() & "-" & stops & ".log"
End Function

Public Function ExcelsProcess() As Long
    #If Mac Then
    #Else
        ExcelsProcess = GetCurrentProcessId()
    #End If
End Function
