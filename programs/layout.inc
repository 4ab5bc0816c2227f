; Naming places on the 80 by 25 text screen.
%define CELL(row, column) (((row) * 80 + (column)) * 2)

; An entry for put_labels: row, column, attribute, text.
%macro label 4+
        dw   CELL(%1, %2)
        db   %3, %4, 0
%endmacro
