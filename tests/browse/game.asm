; A game in a boot sector. After each key it says which disk is in, and how often S has saved to it.
; It never asks whether the disk has changed. The build defines DISK.

        include <bios.inc>

MEDIA           equ 0F9h
SAVE_SECTOR     equ 1400
saves           equ 9000h

        org 0C01Eh
        ret nc                          ; the first of two calls
        ld sp,0C800h
show:   ld de,0
        call read
        ld a,(saves+disk-0C000h)
        ld (text_disk),a
        ld de,SAVE_SECTOR
        call read
        ld a,(saves)
        add a,"0"
        ld (text_saves),a
        ld hl,text
.letter:
        ld a,(hl)
        ld ix,CHPUT
        call bios
        inc hl
        ld a,(hl)
        or a
        jr nz,.letter
        ld ix,CHGET
        call bios
        cp "S"
        jr nz,show
        ld hl,saves
        inc (hl)
        ld de,SAVE_SECTOR
        scf
        call transfer
        jr show

read:   or a
transfer:
        ld hl,saves
        ld bc,1<<8|MEDIA
        ld a,0
        ld ix,PHYDIO
        call bios
        ret nc
        di
        halt

bios:   ld iy,(EXPTBL-1)
        call CALSLT
        ei
        ret

disk:   db "0"+DISK
text:   db "disk "
text_disk:
        db "? has "
text_saves:
        db "? saves\r\n",0
