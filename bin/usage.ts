export const USAGE = `Usage: dosrun [options] PROGRAM [ARG...]   run a .COM, .EXE or .BAT file
       dosrun [options] [-c "LINE"]        run one line, or open a DOS prompt
       dosrun --test [PATH...]             run *.dos.yaml scenarios
Drives   --mount X=DIR[:ro]  --cwd X:\\DIR  --case lower|upper  (C: is .)
DOS      --env NAME=VALUE  --dos-version X.Y  --codepage N  --printer FILE
Machine  --cpu 8088|8086|186|286|386  --fpu none|8087|287|387
         --video cga|mda|vga  --speed MHZ  --no-jit
Memory   --memory KB  --umb KB  --ems KB  --xms KB  --extended KB
Streams  --text (UTF-8 and LF in pipes)  --display auto|stream|screen
Scripts  --keys SCRIPT  --clock ISO-TIME  --dump-screen FILE  --timeout SECONDS
Faults   --debug  --trace dos,bios,ports,cpu  --trace-file FILE
Tests    --update  --jobs N  --filter TEXT  --reporter pretty|tap|junit

  dosrun MASM.EXE "HELLO;"
  dosrun --text SORT.EXE < names.txt
  dosrun --cpu 8088 --speed 4.77 GAME.EXE
  dosrun --keys "PRINT 6*7{Enter}SYSTEM{Enter}" --dump-screen - GWBASIC.EXE

Ctrl-] opens a menu while a program runs. The exit status is the program's own,
or 124 timed out, 125 bad usage or a crash, 126 cannot load, 127 not found.
`;
