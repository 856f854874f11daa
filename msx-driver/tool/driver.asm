; Finding the FarDrive driver, and reaching the server through it.

DRIVER_ASK      equ DRV_DIRECT0
DRIVER_LINK     equ DRV_DIRECT0+3
DRIVER_ROLE     equ DRV_DIRECT0+6
DRIVER_TEST     equ DRV_DIRECT0+9
KERNEL_BDOS     equ 0F37Dh
MOST_DRIVERS    equ 8
MOST_DISK_ROMS  equ 4

GUEST_BIT       equ 4
                assert DEVICE_VOLUME == 1<<GUEST_BIT

; What _GDRVR tells
DRIVER_SLOT     equ 0
DRIVER_NAME     equ 8

; What _GDLI tells
DRIVE_STATUS    equ 0
DRIVE_SLOT      equ 1
DRIVE_DEVICE    equ 4
DRIVE_START     equ 6
ON_A_DEVICE     equ 1

; Sets driver_slot and driver_role, and leaves the link's description in `reply`. Changes all.
find_driver:
        call ask_the_kernel
        call nz,find_guest
        ld hl,no_driver_text
        jp nz,fail
        ld a,0FFh                       ; a driver without an entry leaves it so
        ld hl,reply
        ld ix,DRIVER_LINK
        call call_driver
        or a
        ld hl,old_rom_text
        jp nz,fail
        dec a
        ld b,0
        ld ix,DRIVER_ROLE
        call call_driver
        ld (lacks_role),a
        ld a,b
        ld (driver_role),a
        ld (guest_drives),de
        ret

; Out: Z and driver_slot, if the kernel lists our driver. Changes all.
ask_the_kernel:
        ld a,1
.next:  push af
        ld hl,information+DRIVER_NAME
        ld (hl),0                       ; MSX-DOS 1 lacks the call, and does not say so
        ld hl,information
        ld c,_GDRVR
        call call_nextor
        pop bc
        or a
        ret nz
        ld a,(information+DRIVER_SLOT)
        ld (driver_slot),a
        push bc
        ld hl,information+DRIVER_NAME
        ld de,driver_name
        call match_word
        pop bc
        ret z
        ld a,b
        inc a
        cp MOST_DRIVERS+1
        jr c,.next
        or a
        ret

; MSXDOS.SYS does not pass Nextor's calls on, so under it they go straight to the kernel.
; In: C = function, and its A and HL. Out: as the function
call_nextor:
        push af
        push bc
        push hl
        call is_dos_1
        pop hl
        pop bc
        pop de
        ld a,d
        jp nc,BDOS
        jp KERNEL_BDOS

; Out: Z and driver_slot, if one of the disk ROMs is ours. Changes all.
find_guest:
        ld hl,DRVTBL
.rom:   ld a,(hl)
        inc hl
        or a
        jr z,.next
        ld a,(hl)
        ld (driver_slot),a
        push hl
        call is_our_rom
        call z,.has_our_driver
        pop hl
        ret z
.next:  inc hl
        ld a,l
        sub low (DRVTBL+2*MOST_DISK_ROMS)
        jr nz,.rom
        inc a
        ret
.has_our_driver:
        ld hl,GUEST_MARK
        ld ix,RDBANK
        call call_driver
        cp low FARDOS_MARK
        ret

; In: A = slot. Out: Z if it holds FarDOS, or the driver as a plain ROM. Changes AF, BC, DE, HL.
is_our_rom:
        ld c,a
        ld hl,NAME_POINTER
        call .read
        ld e,a
        call .read
        ld h,a
        ld l,e
        call .read
        cp "F"
        ret nz
        call .read
        cp "a"
        ret nz
        call .read
        cp "r"
        ret
.read:  push bc
        push de
        ld a,c
        call RDSLT
        ei
        pop de
        pop bc
        inc hl
        ret

; Not every kernel has a call for this. The program and its stack are outside page 1.
; In: IX = entry. A, BC, DE and HL pass both ways. Changes all.
call_driver:
        push ix
        push af
        ld a,(driver_slot)
        call .select
        pop af
        pop ix
        ex af,af'
        ld a,(K_SIZE)
        call CALBNK
        push af
        ld a,(RAMAD1)
        call .select
        pop af
        ret
.select:
        push hl
        push de
        push bc
        ld h,high K_SIZE
        call ENASLT
        ei
        pop bc
        pop de
        pop hl
        ret

; Copies the text at HL to DE in `request`, as far as it fits. Out: B = the length of the request.
append_text:
        ld a,e
        sub low request
        ld b,a
        ret m
        assert MAX_PAYLOAD == 80h
        ld a,(hl)
        or a
        ret z
        ldi
        jr append_text

; Sends `request`. Returns only if the server has done it.
; In:  A = operation, B = length
; Out: HL = `reply`, ended by 0; Z if it is empty. Changes all.
ask:    call try_to_ask
; In: A = result, B = length of `reply`. Out: as ask
heed_result:
        ld c,a                          ; C = result
        ld e,b
        ld d,0
        ld hl,reply
        add hl,de
        ld (hl),d
        ld hl,reply
        or a
        ld a,b
        jr nz,.refused
        or a
        ret
.refused:
        or a
        jp nz,fail                      ; in the server's words
        ld a,c
        ld hl,refused_text
        cp RESULT_DENIED
        jp z,fail
        ld hl,old_server_text
        cp RESULT_UNSUPPORTED
        jp z,fail
        ld hl,no_server_text
        call print_line
        ld b,E_NRDY
        jp terminate

; In: A = an ABOUT_ value, HL = number. Out: as ask
describe:
        call try_to_describe
        jr heed_result

; These two return whatever the result. Out: A = result, B = length of `reply`
try_to_describe:
        ld (request),a
        ld (request+1),hl
        ld a,OP_DESCRIBE
        ld b,3
try_to_ask:
        ld hl,request
        ld de,reply
        ld c,255
        ld ix,DRIVER_ASK
        jp call_driver

; In:  A = drive, 0 for A:
; Out: Z and A = device if the drive is on our driver. Changes all.
find_device:
        ld hl,driver_role
        bit GUEST_BIT,(hl)
        jr z,.own_kernel
        ld hl,(guest_drives)
        sub h
        cp l
        inc a
        ld b,a
        sbc a,a
        inc a
        ld a,b
        ret
.own_kernel:
        ld hl,information
        ld c,_GDLI
        call call_nextor
        or a
        ret nz
        ld a,(information+DRIVE_STATUS)
        cp ON_A_DEVICE
        ret nz
        ld a,(driver_slot)
        ld hl,information+DRIVE_SLOT
        cp (hl)
        ld a,(information+DRIVE_DEVICE)
        ret

driver_name:
        db "FARDRIVE",0
no_driver_text:
        db "This MSX has no FarDrive ROM.\r\n"
        db "Make one with fardrive rom.",0
old_rom_text:
        db "This FarDrive ROM is too old for FAR.\r\n"
        db "Make a new one with fardrive rom.",0
old_server_text:
        db "The server is too old for this.\r\n"
        db "Update FarDrive on the PC.",0
refused_text:
        db "The server refuses this MSX.\r\n"
        db "Its log says why.",0
no_server_text:
        db "No answer from the server.\r\n"
        db "Check the link and fardrive serve.",0
