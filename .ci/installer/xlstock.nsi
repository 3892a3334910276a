; A per-user installer. build.py gives VERSION, RUNTIME (the folder to pack) and TARGET.
Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor ${COMPRESSOR}

!include LogicLib.nsh
!include MUI2.nsh

; All that we bring is in this one folder, which is the only one ever removed with its contents.
!define FOLDER "xlstock-runtime"
!define PYTHON "$INSTDIR\${FOLDER}\python.exe"
!define EXAMPLE "xlstock example.xlsx"
!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\xlstock"
!define IN_USE 3
!define FAILED 4

Name "xlstock ${VERSION}"
OutFile "${TARGET}"
InstallDir "$LOCALAPPDATA\Programs\xlstock"
InstallDirRegKey HKCU "${KEY}" "InstallLocation"
BrandingText " "

!define MUI_DIRECTORYPAGE_TEXT_TOP "xlstock will be added to Excel, for you alone. It needs no administrator, and changes none of your workbooks. Afterwards an example opens."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Stop code text
    MessageBox MB_ICONSTOP "${text}" /SD IDOK
    SetErrorLevel ${code}
    Quit
!macroend

; Excel holds the add-in open, and Windows lets nobody write to a program that is running.
!macro WaitUntilFree
    ${Do}
        StrCpy $1 ""
        FindWindow $0 "XLMAIN"
        ${If} $0 <> 0
            StrCpy $1 "Excel is open. Save your work, close Excel, and press Retry."
        ${ElseIf} ${FileExists} "${PYTHON}"
            ClearErrors
            FileOpen $0 "${PYTHON}" a
            ${If} ${Errors}
                StrCpy $1 "xlstock is still running. Let it finish, close any spreadsheet program, and press Retry."
            ${Else}
                FileClose $0
            ${EndIf}
        ${EndIf}
        ${If} $1 == ""
            ${Break}
        ${EndIf}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$1" /SD IDCANCEL IDCANCEL`
            SetErrorLevel ${IN_USE}
            Quit
        ${EndIf}
    ${Loop}
!macroend

; Leaves the exit code in $0, and what was said in $1.
!macro Xlstock arguments
    nsExec::ExecToStack '"${PYTHON}" -m xlstock ${arguments}'
    Pop $0
    Pop $1
!macroend

; The earlier release stays until the new one has put its add-in in place.
Function Unpack
    RMDir /r "$INSTDIR\${FOLDER}.new"
    RMDir /r "$INSTDIR\${FOLDER}.old"
    ClearErrors
    SetOutPath "$INSTDIR\${FOLDER}.new"
    File /r "${RUNTIME}/*"
    SetOutPath "$INSTDIR"
    ${If} ${Errors}
        SetErrors
    ${ElseIf} ${FileExists} "$INSTDIR\${FOLDER}\*"
        Rename "$INSTDIR\${FOLDER}" "$INSTDIR\${FOLDER}.old"
    ${EndIf}
    ${If} ${Errors}
        RMDir /r "$INSTDIR\${FOLDER}.new"
        !insertmacro Stop ${FAILED} "The files could not be written to $INSTDIR. See that the disk has room, or choose another folder."
    ${EndIf}
    Rename "$INSTDIR\${FOLDER}.new" "$INSTDIR\${FOLDER}"
    DetailPrint "Adding xlstock to Excel"
    !insertmacro Xlstock "install excel"
    ${If} $0 != 0
        RMDir /r "$INSTDIR\${FOLDER}"
        Rename "$INSTDIR\${FOLDER}.old" "$INSTDIR\${FOLDER}"
        SetOutPath "$TEMP"
        RMDir "$INSTDIR"
        ${If} $0 == "error"
            StrCpy $1 "Windows would not start a program in $INSTDIR. Ask whoever looks after this computer to allow it."
        ${EndIf}
        !insertmacro Stop ${FAILED} "xlstock could not be added to Excel, and nothing has changed.$\n$\n$1"
    ${EndIf}
    RMDir /r "$INSTDIR\${FOLDER}.old"
FunctionEnd

Function Register
    FileOpen $0 "$INSTDIR\xlstock.cmd" w
    FileWrite $0 '@"%~dp0${FOLDER}\python.exe" -m xlstock %*$\r$\n'
    FileClose $0
    WriteUninstaller "$INSTDIR\Uninstall xlstock.exe"
    CreateShortcut "$SMPROGRAMS\Check xlstock.lnk" "${PYTHON}" "-m xlstock doctor --wait"
    WriteRegStr HKCU "${KEY}" "DisplayName" "xlstock"
    WriteRegStr HKCU "${KEY}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${KEY}" "InstallLocation" "$INSTDIR"
    WriteRegStr HKCU "${KEY}" "UninstallString" '"$INSTDIR\Uninstall xlstock.exe"'
    WriteRegStr HKCU "${KEY}" "QuietUninstallString" '"$INSTDIR\Uninstall xlstock.exe" /S'
    WriteRegDWORD HKCU "${KEY}" "NoModify" 1
    WriteRegDWORD HKCU "${KEY}" "NoRepair" 1
FunctionEnd

!macro RemoveFrom place
    RMDir /r "${place}\${FOLDER}"
    Delete "${place}\xlstock.cmd"
    Delete "${place}\Uninstall xlstock.exe"
    RMDir "${place}"
!macroend

Section
    !insertmacro WaitUntilFree
    ReadRegStr $R0 HKCU "${KEY}" "InstallLocation"
    Call Unpack
    ; A release in another folder would be left with nothing to remove it. The two names may be one folder's.
    FileOpen $0 "$INSTDIR\${FOLDER}\just-installed" w
    FileClose $0
    ${If} $R0 != ""
    ${AndIfNot} ${FileExists} "$R0\${FOLDER}\just-installed"
        !insertmacro RemoveFrom "$R0"
    ${EndIf}
    Delete "$INSTDIR\${FOLDER}\just-installed"
    Call Register
    SetAutoClose true
SectionEnd

Function .onInstSuccess
    ${IfNot} ${Silent}
        ${IfNot} ${FileExists} "$DOCUMENTS\${EXAMPLE}"
            CopyFiles /SILENT "$INSTDIR\${FOLDER}\${EXAMPLE}" "$DOCUMENTS\${EXAMPLE}"
        ${EndIf}
        SetOutPath "$DOCUMENTS"
        ClearErrors
        ExecShell "open" "$DOCUMENTS\${EXAMPLE}"
        ${If} ${Errors}
            MessageBox MB_ICONINFORMATION "xlstock is installed. Open $DOCUMENTS\${EXAMPLE} in Excel to try it."
        ${EndIf}
    ${EndIf}
FunctionEnd

Section Uninstall
    !insertmacro WaitUntilFree
    SetOutPath "$TEMP"
    Delete "$APPDATA\Microsoft\Excel\XLSTART\xlstock.xlam"
    Delete "$SMPROGRAMS\Check xlstock.lnk"
    Delete "$LOCALAPPDATA\xlstock\runs\*.pickle"
    RMDir "$LOCALAPPDATA\xlstock\runs"
    RMDir "$LOCALAPPDATA\xlstock"
    !insertmacro RemoveFrom "$INSTDIR"
    DeleteRegKey HKCU "${KEY}"
SectionEnd
