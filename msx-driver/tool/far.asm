; FAR.COM: the link, the drives, the disks and the clock, from the MSX's side.
; The build defines the constants of the wire protocol. The server words all that it knows best.

        include <bios.inc>
        include <nextor.inc>
        include <dos.inc>

DOS     macro function
        ld c,function
        call BDOS
        endm

FAILED          equ 1                   ; a code that the shell does not explain
INFORMATION_SIZE equ 64

; The driver cannot reach page 1, nor the BIOS page 0. What is written to page 2 may make the shell
; load itself again, which takes seconds on a slow link.
        layout 3E00h
variables:
driver_slot:    ds 1
driver_role:    ds 1                    ; its DEVICE_ bits
lacks_role:     ds 1                    ; not 0 for a driver from before guests and FAR TEST
guest_drives:   ds 2                    ; how many, and the first
information:    ds INFORMATION_SIZE     ; from _GDRVR and _GDLI
request:        ds MAX_PAYLOAD
reply:          ds 256
                assert $ <= for_the_bios
        endlayout
for_the_bios    equ 4000h
test_blocks     equ 8000h

        org TPA
        ld hl,COMMAND_TAIL
        ld e,(hl)
        ld d,0
        add hl,de
        inc l                           ; not past the end of the longest
        jr z,.ended
        ld (hl),d                       ; MSX-DOS 1 does not end it so
.ended:
        ld hl,COMMAND_TAIL+1
        call skip_spaces
        ld de,commands
.command:
        push hl
        call match_word
        jr z,.found
        pop hl
        inc de
        inc de
        ld a,(de)
        inc a
        jr nz,.command
        jr usage
.found: pop bc
        ex de,hl
        ld a,(hl)
        inc hl
        ld h,(hl)
        ld l,a
        ld bc,succeed
        push bc
        push hl
        push de
        call find_driver
        pop hl
        jp skip_spaces                  ; and on to the command, with HL = its arguments

COMMAND macro word,routine
        db word,0
        dw routine
        endm

commands:
        COMMAND "",show_status
        COMMAND "FIND",find_files
        COMMAND "START",start_file
        COMMAND "MENU",show_menu
        COMMAND "COPY",copy_files
        COMMAND "DISKS",list_disks
        COMMAND "INSERT",insert_disk
        COMMAND "CLOCK",set_clock
        COMMAND "TEST",test_link
        COMMAND "AGENT",start_agent
        db 0FFh

usage:  ld hl,usage_text
; In: HL = text
fail:   call print_line
        ld b,FAILED
        jr terminate
succeed:
        ld b,0
; In: B = code
terminate:
        DOS _TERM
        jp WBOOT                        ; MSX-DOS 1 lacks that call

; In: A = error of a DOS call. Returns only if it is 0.
check:  or a
        ret z
        ld b,a
        jr terminate

; Out: carry set under MSX-DOS 1. Changes all.
is_dos_1:
        ld b,0
        DOS _DOSVER
        ld a,b
        cp 2
        ret

; In: HL = arguments. Returns only if there are none.
no_arguments:
        ld a,(hl)
        or a
        ret z
        jr usage

        include "text.asm"
        include "driver.asm"
        include "commands.asm"
        include "test.asm"
        include "browse.asm"
        include "copy.asm"
        include "agent.asm"

usage_text:
        db "FAR                the link and drives\r\n"
        db "FAR MENU           browse and start\r\n"
        db "FAR FIND words     search long names\r\n"
        db "FAR START words    start the match\r\n"
        db "FAR COPY from to   copy on the PC\r\n"
        db "FAR TEST           try the link\r\n"
        db "FAR DISKS          disks to choose from\r\n"
        db "FAR INSERT d: disk by name or number\r\n"
        db "FAR CLOCK          set it from the PC\r\n"
        db "FAR AGENT          obey the PC until ESC",0
program_end:
        assert piece+BLOCK_SIZE <= variables
