Option Explicit
Option Private Module

' Starting and stopping the one Python that serves every workbook.

#If Mac Then
#Else
    Private Declare PtrSafe Function GetCurrentProcessId Lib "KERNEL32" () As Long
#End If

Public PythonStarted As Boolean
' Why Python would not start. Without this, each cell would wait for a failure of its own.
Private startFailure As String
' The DLL gives each distinct command a class id of its own. So with this in the command, a new
' Python never meets what COM still remembers of an old one.
Private stops As Long

Public Function PythonServer() As Object
    If startFailure <> "" Then Err.Raise 1000, Description:=startFailure
    On Error GoTo failed
again:
    ' This comes first to name a missing Python, where xlwings would name its DLL.
    Interpreter
    Set PythonServer = XLPy()
    PythonStarted = True
    Exit Function
failed:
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
    KillPy
    Kill Environ("TEMP") & ErrorLog()
    stops = stops + 1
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
    If path = "" Then Err.Raise 1000, Description:=GetConfigFilePath() & " does not set " & SETTING & "."
    #If Mac Then
    #Else
        If Not FileExists(path) Then Err.Raise 1000, Description:=path & ", named in " & GetConfigFilePath() & ", does not exist."
    #End If
    Interpreter = path
End Function

' What the DLL runs. It is the same for every workbook, so there is one Python.
' With /C, cmd.exe ends when Python does, and the DLL stops waiting at once.
' -P keeps Excel's current folder, which may be a workbook's, off Python's path.
Public Function XLPyCommand() As String
    XLPyCommand = "cmd.exe " & IIf(GetConfig("SHOW CONSOLE") = "True", "/showconsole ", "") & "/C """"" & _
        Interpreter() & """ -B -P -m xladdin.excel.server $(CLSID) " & stops & " 2>""%TEMP%" & ErrorLog() & """"""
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
    said = ReadFile(Environ("TEMP") & ErrorLog())
    Kill Environ("TEMP") & ErrorLog()
    Cause = Interpreter() & " stopped as it started." & vbLf & Right$(said, 400)
End Function

' Each start has its own, as cmd.exe holds the file until it has quite gone.
Private Function ErrorLog() As String
    #If Mac Then
    #Else
        ErrorLog = "\xladdin-" & GetCurrentProcessId() & "-" & stops & ".log"
    #End If
End Function
