; The video chip: registers, memory and screen modes.

; WRTVDP. In: C = register, B = value. Changes AF.
write_register:
        push hl
        di
        ld a,b
        out (VDP_CONTROL),a
        ld a,c
        or 80h
        out (VDP_CONTROL),a
        ei
        ld hl,RG0SAV
        ld a,c
        cp 8
        jr c,.keep
        ld hl,RG8SAV-8
        cp 24
        jr nc,.done
.keep:  add a,l
        ld l,a
        ld (hl),b
.done:  pop hl
        ret

; SETRD, SETWRT and their forms for 64K. In: HL = address. Change AF.
begin_read:
        xor a
        jr begin_access
begin_write:
        ld a,40h
        jr begin_access
begin_read_far:
        call bank_of_address
        jr begin_access
begin_write_far:
        call bank_of_address
        or 40h
; In: A = the direction in bit 6, the 16K bank in bits 0 to 2
begin_access:
        di
        push af
        and 7
        out (VDP_CONTROL),a
        ld a,80h+14
        out (VDP_CONTROL),a
        ld a,l
        out (VDP_CONTROL),a
        pop af
        xor h
        and 40h
        xor h
        and 7Fh
        out (VDP_CONTROL),a
        ei
        ret

; Out: A = the 16K bank of address HL, which in screens 5 to 8 is within the active page.
bank_of_address:
        ld a,(SCRMOD)
        cp 5
        ld a,0
        jr c,.add
        ld a,(SCRMOD)
        cp 7
        ld a,(ACPAGE)
        jr c,.small
        add a,a
.small: add a,a
.add:   bit 6,h
        jr z,.even
        inc a
.even:  bit 7,h
        ret z
        add a,2
        ret

; RDVRM. In: HL = address. Out: A = byte.
read_vram:
        call begin_read
        in a,(VDP_DATA)
        ret
read_vram_far:
        call begin_read_far
        in a,(VDP_DATA)
        ret

; WRTVRM. In: HL = address, A = byte.
write_vram:
        push af
        call begin_write
        pop af
        out (VDP_DATA),a
        ret
write_vram_far:
        push af
        call begin_write_far
        pop af
        out (VDP_DATA),a
        ret

; FILVRM. In: HL = address, BC = length, A = byte. Changes F, BC.
fill_vram:
        push af
        call begin_write_far
        call split_count
        pop af
.byte:  out (VDP_DATA),a
        djnz .byte
        dec c
        jr nz,.byte
        ret

; LDIRMV. In: HL = video address, DE = memory, BC = length. Changes all.
copy_from_vram:
        call begin_read_far
        call split_count
        ex de,hl
        ld a,c
        ld c,VDP_DATA
.run:   inir
        dec a
        jr nz,.run
        ret

; LDIRVM. In: HL = memory, DE = video address, BC = length. Changes all.
copy_to_vram:
        ex de,hl
        call begin_write_far
        call split_count
        ex de,hl
        ld a,c
        ld c,VDP_DATA
.run:   otir
        dec a
        jr nz,.run
        ret

; In: BC = length. Out: B = length of the first run, C = runs; the others are 256 long. Changes A.
split_count:
        ld a,c
        dec bc
        ld c,b
        inc c
        ld b,a
        ret

screen_off:
        ld a,(RG1SAV)
        and ~40h
        jr set_register_1
screen_on:
        ld a,(RG1SAV)
        or 40h
set_register_1:
        ld b,a
        ld c,1
        jp write_register

; TOTEXT
to_text:
        ld a,(SCRMOD)
        cp 2
        ret c
        ld a,(OLDSCR)
        ; Falls through.

; CHGMOD. In: A = screen mode. Changes all.
change_mode:
        or a
        jp z,screen_0
        dec a
        jr z,screen_1
        dec a
        jr z,screen_2
        dec a
        jr z,screen_3
        dec a
        jr z,screen_4
        cp 5
        ret nc
        add a,4
        call set_mode
        jp clear_screen
screen_3:
        call set_multicolour_registers
        call begin_write
        ld c,0                          ; C = row; four rows share each run of 32 names
.row:   ld a,c
        and ~3
        add a,a
        add a,a
        add a,a
        ld b,32
.name:  out (VDP_DATA),a
        inc a
        djnz .name
        inc c
        ld a,c
        cp TEXT_ROWS
        jr c,.row
        jp clear_screen
screen_4:
        ld a,4
        jr begin_graphic
screen_2:
        ld a,2
begin_graphic:
        call set_mode
        call begin_write
        ld bc,3
.name:  ld a,b
        out (VDP_DATA),a
        inc b
        jr nz,.name
        dec c
        jr nz,.name
        jr clear_screen
screen_1:
        ld a,(LINL32)
        ld (LINLEN),a
        call set_tile_registers
        jr begin_text
; SETT32
set_tile_registers:
        ld a,1
        jp set_mode
; SETGRP
set_graphic_registers:
        ld a,2
        jp set_mode
; SETMLT
set_multicolour_registers:
        ld a,3
        jp set_mode
; SETTXT
set_text_registers:
        xor a
        jp set_mode

screen_0:
        ld a,(LINL40)
        ld (LINLEN),a
        ld hl,TXTCGP+1                  ; the usual tables follow the width, as under BASIC's WIDTH
        cp 41
        ld a,(hl)
        jr c,.narrow
        cp 08h
        jr nz,.placed
        ld (TXTNAM+3),a
        ld (hl),10h
        jr .placed
.narrow:
        cp 10h
        jr nz,.placed
        ld (hl),08h
        xor a
        ld (TXTNAM+3),a
.placed:
        call set_text_registers
begin_text:
        ld a,(SCRMOD)
        ld (OLDSCR),a
        call row_size
        ld a,e
        sub 80
        ld hl,(TXTNAM+2)                ; no character blinks
        ld bc,270
        call z,fill_vram
        ld hl,font
        ld de,(CGPBAS)
        ld bc,FONT_SIZE
        call copy_to_vram
        ; Falls through.

; Changes AF, BC, DE, HL.
clear_screen:
        ld hl,101h
        ld (CSRY),hl
        ld a,(SCRMOD)
        cp 2
        jp nc,clear_picture
        call row_size
        ld hl,0
        ld b,TEXT_ROWS
.row:   add hl,de
        djnz .row
        ld b,h
        ld c,l
        ld hl,(NAMBAS)
        ld a," "
        jp fill_vram

; Out: DE = bytes in a row of the name table. Changes AF.
row_size:
        ld de,32
        ld a,(SCRMOD)
        or a
        ret nz
        ld e,40
        ld a,(LINLEN)
        cp 41
        ret c
        ld e,80
        ret

; In: A = screen mode. Out: HL = the name table. Changes all.
set_mode:
        ld (SCRMOD),a
        or a
        jr nz,.row
        ld a,(LINL40)
        cp 41
        sbc a,a
.row:   inc a
        add a,a
        add a,a
        add a,a
        add a,a
        ld e,a
        ld d,0
        ld hl,modes
        add hl,de
        ld bc,0
        ld (DPPAGE),bc
        assert ACPAGE == DPPAGE+1
.register:
        ld b,(hl)
        dec c
        jr nz,.write
        ld a,(RG1SAV)                   ; the size of sprites stays
        and 3
        or b
        ld b,a
.write: inc c
        inc hl
        call write_register
        inc c
        ld a,c
        cp 7
        jr c,.register
        ld b,(hl)
        inc hl
        ld c,11
        call write_register
        ld b,0
        dec c
        call write_register
        ld a,(SCRMOD)
        cp 5
        ld a,(RG8SAV+1)
        res 7,a
        jr c,.lines
        or 80h                          ; 212 of them
.lines: ld b,a
        dec c
        call write_register
        ld de,NAMBAS
        ld bc,8
        ldir
        ld a,(SCRMOD)
        cp 4
        call c,place_tables
        call change_colours
        call hide_sprites
        ld hl,(NAMBAS)
        ret

; Screens 0 to 3 have five variables each for their tables, which a program may change.
; In: A = screen mode. Changes all but IX and IY.
place_tables:
        ld b,a
        add a,a
        add a,a
        add a,b
        add a,a
        ld e,a
        ld d,0
        ld hl,TXTNAM
        add hl,de
        ld de,NAMBAS
        ld bc,10<<8|2
        call .table
        ld de,CGPBAS                    ; in passing: the next table takes this place
        ld b,6
        call .table
        ld de,CGPBAS
        ld b,11
        call .table
        ld de,ATRBAS
        ld b,7
        call .table
        ld de,PATBAS
        ld b,11
; Sets register C to the address at HL, shifted by B, and stores the address at DE. The register's low
; bits that are set stay so. Out: HL and C are those of the next table.
.table: push de
        ld e,(hl)
        inc hl
        ld d,(hl)
        inc hl
        ex (sp),hl
        ld (hl),e
        inc hl
        ld (hl),d
.shift: srl d
        rr e
        djnz .shift
        ld hl,RG0SAV
        add hl,bc
        ld a,c
        cp 5
        sbc a,a
        ld b,a
        ld a,(RG0SAV)
        and b
        and 06h                         ; only 80 columns and screen 2 have such bits, up to register 4
        jr z,.write
        ld a,(hl)
        inc a
        cpl
        and (hl)
        and 7Fh
.write: or e
        ld b,a
        push bc
        call write_register
        pop bc
        pop hl
        inc c
        ret

; CHGCLR. Changes all.
change_colours:
        ld a,(FORCLR)
        rlca
        rlca
        rlca
        rlca
        ld hl,BAKCLR
        or (hl)
        ld b,a
        ld c,7
        ld a,(SCRMOD)
        or a
        jp z,write_register
        push bc
        dec a
        ld a,b
        ld hl,(T32COL)
        ld bc,32
        call z,fill_vram
        pop bc
        ld a,(BDRCLR)
        ld b,a
        jp write_register

; Registers 0 to 6 and 11; then names, patterns, sprite patterns and sprite attributes.
; Screen 0 comes twice, for 40 columns and for 80.
modes:  db 00h,70h,00h,00h,01h,00h,00h,0
        dw 0,800h,0,0
        db 04h,70h,03h,27h,02h,00h,00h,0
        dw 0,1000h,0,0
        db 00h,60h,06h,80h,00h,36h,07h,0
        dw 1800h,0,3800h,1B00h
        db 02h,60h,06h,0FFh,03h,36h,07h,0
        dw 1800h,0,3800h,1B00h
        db 00h,68h,02h,00h,00h,36h,07h,0
        dw 800h,0,3800h,1B00h
        db 04h,60h,06h,0FFh,03h,3Fh,07h,0
        dw 1800h,0,3800h,1E00h
        db 06h,60h,1Fh,00h,00h,0EFh,0Fh,0
        dw 0,0,7800h,7600h
        db 08h,60h,1Fh,00h,00h,0EFh,0Fh,0
        dw 0,0,7800h,7600h
        db 0Ah,60h,1Fh,00h,00h,0F7h,1Eh,1
        dw 0,0,0F000h,0FA00h
        db 0Eh,60h,1Fh,00h,00h,0F7h,1Eh,1
        dw 0,0,0F000h,0FA00h
