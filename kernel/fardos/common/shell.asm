; What the kernel and its shell agree on.

; ROM banks
SHELL_BANK      equ 3           ; the shell's everyday part
RARE_BANK       equ 4           ; the part that it loads when it needs to
FAR_BANK        equ 5           ; FAR.COM
BANK_CODE       equ 4100h

BOOT_DRIVE      equ 0F2FDh      ; 1 = A:

; With FARDOS_MARK in DE and IX, _FLUSH empties a drive's buffers, and notes that the server has taken HL
; of its free clusters. All else that the kernel knows of the volume stays.

; With FARDOS_MARK in HL and IX, _BUFIN edits the line that is in its buffer, and keeps no history. It
; returns at RETURN, and at each key that is the shell's. These bytes come before the buffer.
        layout 0
EDIT_KEY:       ds 1            ; in: 0 for a new line
EDIT_SHIFTS:    ds 1            ; the modifier keys that were down
EDIT_OTHERS:    ds 1            ; not zero if other keys came first
EDIT_CURSOR:    ds 1
EDIT_HEADER:
        endlayout
SHIFT_DOWN      equ 0           ; bits of EDIT_SHIFTS
CTRL_DOWN       equ 1

FIB_DIRECTORY   equ FIB_PRIVATE+6 ; in a file info block: the first cluster of the file's directory

KEY_INSERT      equ 12h
KEY_RIGHT       equ 1Ch
KEY_LEFT        equ 1Dh
KEY_UP          equ 1Eh
KEY_DOWN        equ 1Fh
KEY_DELETE      equ 7Fh

no_basic_text macro
        db "FarDOS has no BASIC. To have it, hold\r\nG at boot beside a disk drive, or make\r\n"
        db "the ROM with --kernel and Nextor.\r\n",0
        endm
