export const USAGE = `Usage: dosrun [options] PROGRAM [ARG...]   run a .COM, .EXE or .BAT file
       dosrun [options] [-c "LINE"]...     run lines, or open a DOS prompt
       dosrun --test [PATH...]             run *.dos.yaml scenarios
Drives   --mount X=DIR[:ro]  --cwd X:\\DIR  --case lower|upper  (C: is .)
Builds   --paths (host paths in ARGs)  --convert '*.c,*.h' (UTF-8 and LF files)
DOS      --env NAME=VALUE  --dos-version X.Y  --codepage N  --printer FILE
         --device "FILE ARGS"  --no-dpmi
Machine  --machine xt|at|386|486  --cpu 8088|8086|186|286|386|486  --speed MHZ
         --fpu none|8087|287|387  --video cga|mda|vga  --idle off  --no-cache
Memory   --memory KB  --umb KB  --ems KB  --xms KB  --extended KB
Output   --text (UTF-8 and LF in pipes)  --display auto|stream|screen|transcript
         --graphics auto|kitty|iterm2|sixel|blocks
Scripts  --keys SCRIPT  --clock ISO-TIME  --dump-screen FILE  --timeout SECONDS
Faults   --debug  --trace dos,bios,ports,cpu  --trace-file FILE  --no-jit
Tests    --record FILE.dos.yaml  --update  --jobs N  --filter TEXT
         --reporter pretty|tap|junit  --artifacts DIR

  dosrun MASM.EXE "HELLO;"
  dosrun --text SORT < names.txt
  dosrun --machine xt GAME.EXE
  dosrun --keys "PRINT 6*7{Enter}SYSTEM{Enter}" --dump-screen - GWBASIC.EXE

Ctrl-] opens a menu while a program runs. The exit status is the program's own,
or 124 timed out, 125 bad usage or a crash, 126 cannot load, 127 not found.
`;
