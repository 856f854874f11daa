; The entries of a device-based driver. Each device has one logical unit, which is removable.

; DEV_RW
; In:  carry set to write, A = device, C = logical unit, B = sectors,
;      HL = buffer, DE = address of the 32-bit sector number
; Out: A = error, carry set unless it is 0, B = sectors done
device_read_write:
        call find_work
.found: push af
        call select_unit
        jr c,.no_such_unit
        ld a,b
        or a
        jr z,.nothing_to_do
        ; No longer buffer fits outside page 1.
        cp MAX_BLOCKS+1
        jr nc,.too_long
        call obey_swap_keys
        call confirm_guess
        jr c,.not_ready
        call notice_buffer
; For any w_device. In: as above, and (SP) = carry set to write
.checked:
        ld (iy+w_count),b
        ld (iy+w_buffer),l
        ld (iy+w_buffer+1),h
        push de
        FIELD w_sector
        ex de,hl
        pop hl
        ld bc,4
        ldir
        call want_all

        pop af
        ld a,OP_READ
        jr nc,.go
        ld a,OP_WRITE
.go:    call exchange
        ld b,(iy+w_count)
        ret z

        call end_short_hold
        cp RESULT_NO_DEVICE
        jr z,.known
        cp E_SEEK                       ; the lowest disk error that a driver may give
        jr nc,.known
        ld a,E_NRDY
.known: push af
        call count_done
        pop af
        scf
        ret

.no_such_unit:
        ld a,RESULT_NO_DEVICE
        jr .refuse
.not_ready:
        call end_short_hold
        ld a,E_NRDY
        jr .refuse
.too_long:
        ld a,E_DISK
.refuse:
        scf
.nothing_to_do:
        pop bc
        ld b,0
        ret

; In:  A = device, C = logical unit
; Out: carry set if there can be no such unit, else w_device holds. Changes A.
select_unit:
        ld (iy+w_device),a
        dec a
        cp MAX_DEVICES
        ccf
        ret c
        ld a,c
        xor 1
        add a,0FFh
        ret

; Sets the first w_count bits of the bitmap, and clears the rest.
; In: DE = address of w_wanted. Changes AF, BC, HL.
want_all:
        ex de,hl
        ld c,(iy+w_count)
        ld b,MAX_BLOCKS/8
.byte:  ld a,c
        sub 8
        ld c,a
        ld a,0FFh
        jr nc,.store
.bit:   srl a                           ; C is minus the bits that are not wanted
        inc c
        jr nz,.bit
.store: ld (hl),a
        inc hl
        djnz .byte
        ret

; Out: B = blocks before the first one that is still wanted. Changes AF, C, DE, HL.
count_done:
        ld b,0
.block: ld a,b
        cp (iy+w_count)
        ret z
        call locate_bit
        and (hl)
        ret nz
        inc b
        jr .block

; DEV_INFO
; In:  A = device, B = what to tell, HL = buffer
; Out: A = 0, or 1 if there is no such device or information
device_info:
        call find_work
        ld c,1
        call select_unit
        jr c,not_available
        ld a,b
        cp INFO_NAME
        jr z,.name
        jr nc,not_available             ; a device has no serial number
        push hl
        push af
        call measure
        pop bc
        pop de
        jr c,not_available
        ld hl,maker_text
        ld a,DEVICE_NAME_SIZE
        djnz .basic
        jr .copy
.basic: ld hl,basic_info
        ld a,BASIC_INFO_SIZE
.copy:  ld c,a
        ld b,0
        ldir
        xor a
        ret
.name:  call fetch_name
        ret z
not_available:
        ld a,1
        ret

INFO_NAME       equ 2
basic_info:     db 1,0                  ; one logical unit, no flags
BASIC_INFO_SIZE equ $-basic_info
maker_text:     db "FarDrive"
                ds maker_text+DEVICE_NAME_SIZE-$," "

; In:  HL = buffer of DEVICE_NAME_SIZE, w_device
; Out: as exchange
fetch_name:
        ld (iy+w_buffer),l
        ld (iy+w_buffer+1),h
        ld a,OP_NAME
        jp exchange

; Asks after w_device. While the server is away, the devices that it last had are empty.
; Out: carry set if there is no such device, else r_payload = its sectors. Changes all.
measure:
        ld a,OP_MEASURE
        call exchange
        ret z
        cp RESULT_NO_DEVICE
        scf
        ret z
        xor a
        rept 4,n
        ld (iy+r_payload+n),a
        endr
        ld a,(iy+w_devices)
        cp (iy+w_device)
        ret

; LUN_INFO
; In:  A = device, B = logical unit, HL = buffer of 12 bytes
; Out: A = 0, or 1 if there is no such unit
unit_info:
        call find_work
        ld c,b
        call select_unit
        jr c,not_available
        push hl
        call measure
        pop de
        jr c,not_available
        ld hl,.template
        ld bc,3
        ldir
        push hl
        push de
        FIELD r_payload
        pop de
        ld c,4
        ldir
        pop hl
        ld c,5
        ldir
        xor a
        ret
.template:
        db 0                            ; a block device
        dw BLOCK_SIZE
        db 1                            ; removable; write protection can change, so it is not here
        db 0,0,0,0                      ; no cylinders, heads or tracks
