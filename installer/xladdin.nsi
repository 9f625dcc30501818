; Each installation unpacks into a new folder, and Excel is pointed at it only once it has run.
; So a failure at any step leaves the old version working.

Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
Name "xladdin ${VERSION}"
OutFile "${SETUP}"

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include WordFunc.nsh

!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\xladdin"
!define ADDIN "$APPDATA\Microsoft\Excel\XLSTART\xladdin.xlam"
!define MENU "$SMPROGRAMS\xladdin"
!define UNINSTALLER "Uninstall xladdin.exe"
!define LOG "$TEMP\xladdin-setup.log"

InstallDir "$LOCALAPPDATA\Programs\xladdin"
InstallDirRegKey HKCU "${KEY}" InstallLocation

!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TEXT "Start Excel, and press Self-test on the xladdin tab."
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

Var OldFolder
Var OldRuntime
Var Runtime
Var OldCommand

!macro Stop message
  FileOpen $9 "${LOG}" w
  FileWriteUTF16LE /BOM $9 "${message}$\r$\n"
  FileClose $9
  MessageBox MB_OK|MB_ICONSTOP "${message}" /SD IDOK
  SetErrorLevel 2
  Abort
!macroend

!macro RequireClosed file
  ${If} ${FileExists} "${file}"
    ClearErrors
    FileOpen $0 "${file}" a
    ${If} ${Errors}
      !insertmacro Stop "${file} is in use. Close Excel and any run of xladdin, and try again. Nothing has changed."
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

!macro FindOldVersion
  Delete "${LOG}"
  ReadRegStr $OldFolder HKCU "${KEY}" InstallLocation
  ReadRegStr $OldRuntime HKCU "${KEY}" Runtime
  !insertmacro RequireClosed "${ADDIN}"
  ${If} $OldRuntime != ""
    ; That Python may be of any version.
    FindFirst $1 $2 "$OldRuntime\python3*.dll"
    ${DoWhile} $2 != ""
      !insertmacro RequireClosed "$OldRuntime\$2"
      FindNext $1 $2
    ${Loop}
    FindClose $1
    !insertmacro RequireClosed "$OldFolder\xladdin.exe"
    ; While it is held, no run can start on the Python that is about to go.
    ${If} ${FileExists} "$OldFolder\xladdin.exe"
      FileOpen $OldCommand "$OldFolder\xladdin.exe" a
    ${EndIf}
  ${EndIf}
!macroend

; Only what its list names, and Python's compiled copies of that. The user's files stay.
!macro RemoveRuntime folder
  SetOutPath $TEMP
  SetDetailsPrint none
  FileOpen $0 "${folder}\files.txt" r
  ${Do}
    FileRead $0 $1
    StrCpy $1 $1 -1
    ${IfThen} $1 == "" ${|} ${Break} ${|}
    StrCpy $2 $1 1 -1
    ${If} $2 == "\"
      Delete "${folder}\$1__pycache__\*.pyc"
      RMDir "${folder}\$1__pycache__"
      RMDir "${folder}\$1"
    ${Else}
      Delete "${folder}\$1"
    ${EndIf}
  ${Loop}
  FileClose $0
  Delete "${folder}\files.txt"
  RMDir "${folder}"
  SetDetailsPrint both
!macroend

!macro RemoveOldVersion
  ${If} $OldRuntime != ""
    !insertmacro RemoveRuntime $OldRuntime
    FileClose $OldCommand
    Delete "$OldFolder\xladdin.exe"
    Delete "$OldFolder\xladdin.cmd"
    Delete "$OldFolder\${UNINSTALLER}"
    RMDir $OldFolder
  ${EndIf}
!macroend

; The launcher has a blank line for the path of Python. Relative to itself, that is plain ASCII.
!macro WriteCommand number
  ClearErrors
  File "/oname=$INSTDIR\xladdin.exe" "${LAUNCHER}"
  FileOpen $0 "$INSTDIR\xladdin.exe" a
  FileSeek $0 ${SHEBANG_AT}
  FileWrite $0 "#!<launcher_dir>\runtime-${number}\python.exe"
  FileClose $0
!macroend

!macro GiveUp message
  !insertmacro RemoveRuntime $Runtime
  RMDir $INSTDIR
  !insertmacro Stop "${message}$\r$\nAny earlier version is as it was."
!macroend

; Where /D names a folder that cannot be made, NSIS would quietly use its default.
Function .onInit
  System::Call 'kernel32::GetCommandLineW() w .r0'
  ClearErrors
  ${WordFind} $0 " /D=" "E+1}" $1
  ${IfNot} ${Errors}
    StrCpy $INSTDIR $1
  ${EndIf}
FunctionEnd

Section
  !insertmacro FindOldVersion

  StrCpy $3 0
  ${Do}
    IntOp $3 $3 + 1
    StrCpy $Runtime "$INSTDIR\runtime-$3"
  ${LoopWhile} ${FileExists} $Runtime
  CreateDirectory $Runtime
  ${IfNot} ${FileExists} "$Runtime\*.*"
    !insertmacro Stop "$INSTDIR cannot be written. Choose another folder. Nothing has changed."
  ${EndIf}

  ; The list comes first, so that a part of an installation can be removed.
  SetOutPath $Runtime
  ClearErrors
  File "${RUNTIME}/files.txt"
  File /r /x files.txt "${RUNTIME}/*"
  ${If} ${Errors}
    !insertmacro GiveUp "$INSTDIR cannot take the files. Is the disk full?"
  ${EndIf}
  SetFileAttributes "$Runtime\example.xlsx" READONLY

  ${GetParameters} $4
  ClearErrors
  ${GetOptions} $4 /NOCOMPILE $5
  ${If} ${Errors}
    DetailPrint "Compiling for this computer. This takes a few minutes."
    nsExec::Exec '"$Runtime\python.exe" -m compileall -qq Lib'
    Pop $4
    StrCpy $5 --compile
  ${Else}
    StrCpy $5 --no-compile
  ${EndIf}
  nsExec::ExecToStack '"$Runtime\python.exe" -m xladdin install $5'
  Pop $4
  Pop $5
  ${If} $4 != 0
    !insertmacro GiveUp "xladdin could not be set up ($4). $5"
  ${EndIf}

  !insertmacro RemoveOldVersion
  FileOpen $0 "$INSTDIR\xladdin.cmd" w
  FileWrite $0 '@"%~dp0runtime-$3\python.exe" -m xladdin %*$\r$\n@exit /b %errorlevel%$\r$\n'
  FileClose $0
  WriteUninstaller "$INSTDIR\${UNINSTALLER}"

  SetOutPath $DOCUMENTS
  CreateDirectory "${MENU}"
  CreateShortcut "${MENU}\Example workbook.lnk" "$Runtime\example.xlsx"
  CreateShortcut "${MENU}\xladdin prompt.lnk" "$SYSDIR\cmd.exe" '/K set "PATH=$INSTDIR;%PATH%"'

  WriteRegStr HKCU "${KEY}" DisplayName xladdin
  WriteRegStr HKCU "${KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${KEY}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${KEY}" Runtime $Runtime
  WriteRegStr HKCU "${KEY}" UninstallString '"$INSTDIR\${UNINSTALLER}"'
  WriteRegStr HKCU "${KEY}" QuietUninstallString '"$INSTDIR\${UNINSTALLER}" /S'
  WriteRegDWORD HKCU "${KEY}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${KEY}" NoModify 1
  WriteRegDWORD HKCU "${KEY}" NoRepair 1

  ; Last, since Excel now uses the new version, and the rest must be in place whatever happens here.
  !insertmacro WriteCommand $3
  ${If} ${Errors}
    !insertmacro Stop "The add-in is installed, but $INSTDIR\xladdin.exe could not be written. Use xladdin.cmd, or run the installer again."
  ${EndIf}
  SetErrorLevel 0
SectionEnd

Section Uninstall
  !insertmacro FindOldVersion
  nsExec::Exec '"$OldRuntime\python.exe" -m xladdin uninstall'
  Pop $4
  ${If} $4 != 0
    ; This Python is broken, and the add-in would only show errors without it.
    Delete "${ADDIN}"
  ${EndIf}
  !insertmacro RemoveOldVersion
  Delete "${MENU}\Example workbook.lnk"
  Delete "${MENU}\xladdin prompt.lnk"
  RMDir "${MENU}"
  DeleteRegKey HKCU "${KEY}"
SectionEnd
