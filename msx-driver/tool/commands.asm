; The commands that do their work and end. Each gets HL = its arguments.

DRIVES          equ 8
ALL_DRIVES      equ 0FFh
; The kernel asks whether a disk has changed only after half a second without an access.
CHANGE_PAUSE    equ 40                  ; interrupts

show_status:
        call no_arguments
        ld hl,.link_text
        call print
        ld hl,reply
        call print
        ld a,ABOUT_MACHINE
        call describe
        ld hl,.machine_text
        call print
        ld hl,reply
        call print_line
        xor a
.drive: push af
        call find_device
        jr nz,.next
        ld l,a
        ld h,0
        ld a,ABOUT_DEVICE
        call describe
        pop af
        push af
        add a,"A"
        call print_char
        ld hl,.drive_text
        call print
        ld hl,reply
        call print_line
.next:  pop af
        inc a
        cp DRIVES
        jr c,.drive
        ret
.link_text:
        db "Link: ",0
.machine_text:
        db "Machine: ",0
.drive_text:
        db ": ",0

list_disks:
        call no_arguments
        ld hl,1
.disk:  push hl
        ld a,ABOUT_DISK
        call describe
        pop de
        ret z
        call print_line
        ex de,hl
        inc hl
        jr .disk

insert_disk:
        ld a,(hl)
        call upper_case
        sub "A"
        cp DRIVES
        jp nc,usage
        ld b,a
        inc hl
        ld a,(hl)
        cp ":"
        jp nz,usage
        inc hl
        call skip_spaces
        or a
        jp z,usage
        push hl
        ld a,b
        call find_device
        ld hl,.not_ours_text
        jp nz,fail
        ld (request),a
        call flush_drives               ; what was written belongs on the disk that is leaving
        pop hl
        ld de,request+1
        call append_text
        ld a,OP_INSERT
        call ask
        call print_line
        ld b,CHANGE_PAUSE
        jr pause
.not_ours_text:
        db "That drive is not FarDrive's.\r\n"
        db "FAR lists those that are.",0

; In: B = interrupts
pause:  ei
.next:  halt
        djnz .next
        ret

flush_drives:
        ld b,ALL_DRIVES
        ld d,0
        DOS _FLUSH
        jp check

; What OP_CLOCK tells
        layout reply
clock_year:     ds 2
clock_month:    ds 1
clock_day:      ds 1
clock_hour:     ds 1
clock_minute:   ds 1
clock_second:   ds 1
clock_text:
        endlayout

set_clock:
        call no_arguments
        ld a,OP_CLOCK
        ld b,1
        call ask
        ; The time goes first, so that the old one cannot carry the new date past midnight.
        ld hl,(clock_hour)
        ld a,h
        ld h,l
        ld l,a
        ld a,(clock_second)
        ld d,a
        ld e,0
        DOS _STIME
        or a
        ld b,E_ITIME
        jp nz,terminate
        ld hl,(clock_year)
        ld a,(clock_month)
        ld d,a
        ld a,(clock_day)
        ld e,a
        DOS _SDATE
        or a
        ld b,E_IDATE
        jp nz,terminate
        ld hl,clock_text
        jp print_line
