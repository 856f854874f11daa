; The long names of DIR /L, which the FarDrive server knows.

DRIVER_NAME_OFFSET equ 8        ; in what _GDRVR writes
REQUEST_SIZE    equ 128

        layout rare_end
names_slot:     ds 1
has_names:      ds 1            ; the server knows which directory is listed
names_registers: ds 8           ; AF, BC, DE and HL for _CDRVR
names_request:  ds REQUEST_SIZE
names_reply:    ds 256
        endlayout

; In: scratch = the directory, with its drive.
open_long_names:
        xor a
        ld (has_names),a
        ld a,(path_drive)
        ld b,a
        ld d,0FFh                       ; only asks
        must _ASSIGN
        ld a,d
        dec a
        ld hl,names_reply
        dos _GDLI
        ret nz
        ld a,(names_reply)
        cp DRIVE_ON_DEVICE
        ret nz
        ld a,(names_reply+mapping_device-scratch)
        ld (names_request+2),a
        ld a,(names_reply+mapping_slot-scratch)
        ld (names_slot),a
        ld d,a
        ld e,IN_ROM
        xor a
        ld hl,names_reply
        dos _GDRVR
        ret nz
        ld hl,names_reply+DRIVER_NAME_OFFSET
        ld de,.driver
        ld b,.end-.driver
.letter:
        ld a,(de)
        cp (hl)
        ret nz
        inc hl
        inc de
        djnz .letter
        ld a,(EXPTBL)
        ld hl,IDBYT0
        call RDSLT
        ei
        ld (names_request+1),a
        ld a,BROWSE_DIRECTORY
        ld hl,scratch
        ld de,names_request+3
        call ask_about_names
        ret nz
        dec a
        ld (has_names),a
        ret
.driver:
        db "FarDrive "
.end:

; Prints `found` with its long name in place of its date.
list_long:
        ld c,NAME_AND_SIZE
        call print_entry
        test has_names
        jp z,new_line
        ld a,BROWSE_NAME
        ld hl,found+FIB_NAME
        ld de,names_request+1
        call ask_about_names
        jp nz,fail_not_ready
        ld hl,names_reply
        ld c,b
        ld b,a
        add hl,bc
        ld (hl),a
        or c
        jp z,new_line
        add a,NAME_AND_SIZE+2
        jr c,.below
        ld hl,screen_width
        cp (hl)
        jr c,.name
.below: say "\r\n "
.name:  say " "
        ld hl,names_reply
        jp print_line

fail_not_ready:
        ld a,E_NRDY
        jp fail

; In: A = step, HL = a text to put at DE in the request.
; Out: Z, A = 0 and B = the length of names_reply, if the server has answered.
ask_about_names:
        ld (names_request),a
        call copy_text
        ld a,e
        sub low names_request
        ld (names_registers+3),a
        ld a,OP_BROWSE
        ld (names_registers+1),a
        ld a,255
        ld (names_registers+2),a
        ld hl,names_reply
        ld (names_registers+4),hl
        ld hl,names_request
        ld (names_registers+6),hl
        ld a,(names_slot)
        ld b,IN_ROM
        ld de,DRV_DIRECT0
        ld hl,names_registers
        push ix
        must _CDRVR
        ld a,ixh
        pop ix
        or a
        ret
