; A Nextor driver whose one disk lies in the banks after its own, so it needs no link. Each of those
; has a copy of this code, and then BANK_SECTORS sectors.

        include <dos.inc>
        include <nextor.inc>

STORE           equ 4400h
BANK_SECTORS    equ 29          ; the last has the code that switches banks
BANK_REGISTER   equ 6000h

        bank 4000h,STORE-4000h,0C9h
        org DRV_SIGN
        db "NEXTOR_DRIVER",0,1,0        ; device-based
        db "ROM disk"
        ds DRV_TIMI-$," "
        org DRV_INIT
        jp init
        org DRV_BASSTAT
        scf
        org DRV_BASDEV
        scf
        org DRV_CONFIG
        jp none
        org DEV_RW
        jp transfer
        jp none
        jp status
        jp unit

init:   ld hl,0
        xor a
        ret

none:   ld a,1
        ret

status: dec a
        ld a,1
        ret z
        xor a
        ret

unit:   dec a
        dec b
        or b
        jr nz,none
        ex de,hl
        ld hl,.facts
        ld bc,12
        ldir
        ret
.facts: db 0,0,2,0,0,0,0,0,0,0,0,0

transfer:
        ld a,E_WPROT
        jr c,.done
        ld a,(K_SIZE)
        ld c,a                          ; C = bank
        ex de,hl
        ld a,(hl)
        inc hl
        ld h,(hl)
        ld l,a                          ; HL = sector, DE = buffer
.sector:
        push hl
        push bc
        push de
        ld de,BANK_SECTORS
        or a
.bank:  inc c
        sbc hl,de
        jr nc,.bank
        add hl,de
        ld a,c
        ld (BANK_REGISTER),a
        ld a,l
        add a,a
        add a,high STORE
        ld h,a
        ld l,0
        pop de
        ld bc,512
        ldir
        pop bc
        pop hl
        inc hl
        djnz .sector
        ld a,c
        ld (BANK_REGISTER),a
        xor a
.done:  ld b,0
        ret
