# Installs outlook for this user, with no compiler: .\install.ps1 [FOLDER-OR-ADDRESS]
# OUTLOOK_INSTALL_DIR chooses where it goes.
param([string] $Source)

# In a block, so that nothing stays in the terminal of somebody who pipes this into iex.
& {
    $ErrorActionPreference = 'Stop'
    $ProgressPreference = 'SilentlyContinue'

    # The release workflow writes the release's own address here.
    $release = ''
    $from = @($Source, $release, $PSScriptRoot) | Where-Object { $_ } | Select-Object -First 1
    # Windows on Arm runs this build too.
    $archive = 'outlook-x86_64-pc-windows-msvc.zip'
    $work = Join-Path ([IO.Path]::GetTempPath()) ([IO.Path]::GetRandomFileName())
    New-Item -ItemType Directory $work | Out-Null
    try {
        foreach ($name in $archive, "$archive.sha256") {
            if ($from -match '^https?://') { Invoke-WebRequest -UseBasicParsing "$from/$name" -OutFile (Join-Path $work $name) }
            else { Copy-Item -LiteralPath (Join-Path $from $name) $work }
        }
        $expected = (Get-Content -Raw -LiteralPath (Join-Path $work "$archive.sha256")).Split(' ')[0]
        if ((Get-FileHash -LiteralPath (Join-Path $work $archive)).Hash -ne $expected) {
            throw "outlook was not installed: $archive does not match its checksum"
        }
        Expand-Archive -LiteralPath (Join-Path $work $archive) $work

        # Not in AppData, which a packaged app such as Claude Desktop sees differently.
        $bin = if ($env:OUTLOOK_INSTALL_DIR) { $env:OUTLOOK_INSTALL_DIR } else { Join-Path $HOME '.local\bin' }
        New-Item -ItemType Directory -Force $bin | Out-Null
        $program = Join-Path $bin 'outlook.exe'
        # A program that is running, as the background session is, can be renamed but not overwritten.
        Get-ChildItem -LiteralPath $bin -Filter 'outlook.*.old' | Remove-Item -ErrorAction SilentlyContinue
        if (Test-Path -LiteralPath $program) { Rename-Item -LiteralPath $program "outlook.$([DateTime]::UtcNow.Ticks).old" }
        Copy-Item -LiteralPath (Join-Path $work 'outlook.exe') $program
    }
    finally { Remove-Item -Recurse -Force -LiteralPath $work }

    "Installed outlook in $bin."
    if ($env:OS -eq 'Windows_NT' -and ($env:Path -split ';') -notcontains $bin) {
        # Through the registry, which keeps the %VARIABLES% in the user's PATH as they are.
        $path = (Get-Item 'HKCU:\Environment').GetValue('Path', '', 'DoNotExpandEnvironmentNames')
        Set-ItemProperty 'HKCU:\Environment' Path "$bin;$path" -Type ExpandString
        # Setting any variable in this way tells Explorer to read them all again.
        [Environment]::SetEnvironmentVariable('OUTLOOK_INSTALLED', $null, 'User')
        $env:Path = "$bin;$env:Path"
        'That folder was added to your PATH.'
    }
    'Next: outlook --demo digest, and then outlook auth'
}
