; Requests to the FarDrive server, through its driver.

DRIVER_NAME_OFFSET equ 8        ; in what _GDRVR writes

        layout rare_end
server_slot:    ds 1
server_device:  ds 1            ; of the last drive that was looked up, with its first sector
server_start:   ds 4
server_registers: ds 8          ; AF, BC, DE and HL for _CDRVR
server_request: ds MAX_PAYLOAD+1
server_reply:   ds 256
has_names:      ds 1            ; the server knows which directory DIR lists
        endlayout

; In: A = a drive as it is typed, 1 = A:. Out: Z if FarDrive has it, with the server_ variables.
find_on_server:
        ld b,a
        ld d,0FFh                       ; only asks
        must _ASSIGN
        ld a,d
        dec a
        ld hl,server_reply
        dos _GDLI
        ret nz
        ld a,(server_reply)
        cp DRIVE_ON_DEVICE
        ret nz
        ld a,(server_reply+mapping_device-scratch)
        ld (server_device),a
        ld hl,server_reply+mapping_start-scratch
        ld de,server_start
        ld bc,4
        ldir
        ld a,(server_reply+mapping_slot-scratch)
        ld (server_slot),a
        ld d,a
        ld e,IN_ROM
        xor a
        ld hl,server_reply
        dos _GDRVR
        ret nz
        ld hl,server_reply+DRIVER_NAME_OFFSET
        ld de,.driver
        ld b,.end-.driver
.letter:
        ld a,(de)
        cp (hl)
        ret nz
        inc hl
        inc de
        djnz .letter
        ret
.driver:
        db "FarDrive "
.end:

; In: A = operation, DE = the end of server_request.
; Out: A = the result, Z if it is 0; B = the length of server_reply.
ask_server:
        ld (server_registers+1),a
        ld a,e
        sub low server_request
        ld (server_registers+3),a
        ld a,255
        ld (server_registers+2),a
        ld hl,server_reply
        ld (server_registers+4),hl
        ld hl,server_request
        ld (server_registers+6),hl
        ld a,(server_slot)
        ld b,IN_ROM
        ld de,DRV_DIRECT0
        ld hl,server_registers
        push ix
        must _CDRVR
        ld a,ixh
        pop ix
        or a
        ret
