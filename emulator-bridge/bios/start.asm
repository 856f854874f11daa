; From reset to the cartridges.

; BASIC's memory layout. Disk kernels move all of it down as they take memory.
START_HIMEM     equ 0F380h
START_MEMSIZ    equ 0F168h
START_STKTOP    equ 0F0A0h

start:  ld a,82h                        ; port A and C out, B in
        out (PPI_CONTROL),a
        xor a
        out (PPI_SLOTS),a
        out (MAPPER_PAGE3),a
        inc a
        out (MAPPER_PAGE2),a
        inc a
        out (MAPPER_PAGE1),a
        inc a
        out (MAPPER_PAGE0),a

        ; Put the first RAM there is in pages 2 and 3. There is no stack yet.
        ld hl,0C000h
        ld b,0                          ; B = primary slot register
.primary:
        ld a,b
        out (PPI_SLOTS),a
        ld c,0                          ; C = secondary slot register
.secondary:
        ld a,c
        ld (SUBSLOT),a
        ld a,(hl)
        cpl
        ld (hl),a
        cp (hl)
        jr z,.found
        ld a,c
        add a,50h
        ld c,a
        jr nc,.secondary
        xor a
        ld (SUBSLOT),a
        ld a,b
        add a,50h
        ld b,a
        jr nc,.primary
        halt

.found: ld sp,START_STKTOP
        ld hl,START_HIMEM
        ld bc,SUBSLOT-START_HIMEM
        xor a
        call fill_memory
        ld hl,H_KEYI
        ld bc,RG8SAV-H_KEYI
        ld a,0C9h
        call fill_memory
        ld hl,OLDKEY
        ld bc,KEYBUF-OLDKEY
        ld a,0FFh
        call fill_memory
        ld hl,page_3_code
        ld de,RDPRIM
        ld bc,PAGE_3_CODE_SIZE
        ldir
        call set_variables
        call survey_slots
        call find_sub_rom
        call init_sound
        ld bc,8<<8|8                    ; R#8: the video memory is of 64K chips
        call write_register
        im 1
        call screen_0
        call reset_palette
        call start_cartridges
        call H_RUNC                     ; a disk system takes over here, and looks at H.STKE itself
        call H_STKE
        jp CALBAS

no_basic:
        ld hl,.text
.char:  ld a,(hl)
        inc hl
        or a
.stay:  jr z,.stay
        call CHPUT
        jr .char
.text:  db "\r\nThis MSX has no BASIC.\r\n",0

; In: HL = address, BC = more than 1, A = value
fill_memory:
        ld (hl),a
        ld d,h
        ld e,l
        inc de
        dec bc
        ldir
nothing:
        ret

set_variables:
        ld hl,.values
.next:  ld e,(hl)
        inc hl
        ld d,(hl)
        inc hl
        ld a,d
        or a
        ret z
        ldi
        ldi
        jr .next
.values:
        dw STATFL,0F100h                ; TRGFLG: no trigger is down
        dw HIMEM,START_HIMEM, MEMSIZ,START_MEMSIZ, STKTOP,START_STKTOP
        dw FILTAB,START_MEMSIZ+2, NULBUF,START_MEMSIZ+15, MAXFIL-1,100h
        dw BOTTOM,8000h, TXTTAB,8001h, VARTAB,8003h, CURLIN,0FFFFh
        dw LINL40,80|29<<8, CRTCNT,TEXT_ROWS|14<<8
        dw TXTCGP,800h, T32NAM,1800h, T32COL,2000h, T32ATR,1B00h, T32PAT,3800h
        dw GRPNAM,1800h, GRPNAM+2,2000h, GRPNAM+6,1B00h, GRPNAM+8,3800h
        dw MLTNAM,800h, MLTNAM+6,1B00h, MLTNAM+8,3800h
        dw FORCLR,15|4<<8, BDRCLR,4, CGPNT+1,font
        dw PUTPNT,KEYBUF, GETPNT,KEYBUF, SCNCNT,1|1<<8
        dw MODE,4                       ; 128K of video memory
        dw 0

; Fills in EXPTBL and SLTTBL. An expanded slot reads its register back inverted.
survey_slots:
        in a,(PPI_SLOTS)
        ld d,a
        and 3Fh
        ld hl,EXPTBL
.slot:  ld b,a
        out (PPI_SLOTS),a
        ld a,(SUBSLOT)
        ld e,a
        cpl
        ld c,a                          ; C = the register, if there is one
        ld (SUBSLOT),a
        ld a,(SUBSLOT)
        cp e
        jr nz,.plain
        xor 10h                         ; ROM would also have read the same: try another value
        cpl
        ld (SUBSLOT),a
        ld a,(SUBSLOT)
        cp e
        ld a,c
        ld (SUBSLOT),a
        ld a,80h
        jr nz,.store
.plain: xor a
        ld c,a
.store: ld e,a
        ld a,d
        out (PPI_SLOTS),a
        ld (hl),e
        push hl
        rept SLTTBL-EXPTBL
        inc hl
        endr
        ld (hl),c
        pop hl
        inc hl
        ld a,b
        add a,40h
        jr nc,.slot
        ret

; In:  C = a slot
; Out: C = the next one, carry set if there is none. Changes A, HL.
next_slot:
        ld a,c
        add a,4
        ld c,a
        and 90h
        xor 80h
        ret z
        ld a,c
        and 3
        cp 3
        scf
        ret z
        inc a
; In: A = primary slot. Out: C = its first slot, no carry.
first_slot:
        ld c,a
        add a,low EXPTBL
        ld l,a
        ld h,high EXPTBL
        ld a,(hl)
        or c
        ld c,a
        ret

; In:  C = slot, HL = address
; Out: DE = the word there, HL = the address after it. Changes AF.
read_slot_word:
        call .byte
        ld e,d
.byte:  push bc
        push de
        ld a,c
        call read_slot
        pop de
        pop bc
        ld d,a
        inc hl
        ret

find_sub_rom:
        ld a,1                          ; a look at page 0 in slot 0 would take this ROM away
        call first_slot
.slot:  ld hl,0
        call read_slot_word
        ld hl,'D'<<8|'C'
        rst DCOMPR
        ld a,c
        jr z,.found
        call next_slot
        jr nc,.slot
        xor a
.found: ld (EXBRSA),a
        ret

start_cartridges:
        xor a
        call first_slot
.slot:  ld hl,4000h
        call .page
        ld hl,8000h
        call .page
        call next_slot
        jr nc,.slot
        ei
        ret
.page:  call read_slot_word
        push hl
        ld hl,'B'<<8|'A'
        rst DCOMPR
        pop hl
        ret nz
        call read_slot_word
        ld a,d
        or e
        ret z
        push bc
        push de
        pop ix
        ld iyh,c
        call call_slot
        pop bc
        ret

; DCOMPR. Out: Z if HL = DE, carry if HL < DE. Changes A.
compare:
        ld a,h
        cp d
        ret nz
        ld a,l
        cp e
        ret

; The standard places where the primary slot register changes under the caller's feet.
page_3_code:
        phase RDPRIM
        out (PPI_SLOTS),a
        ld e,(hl)
        jr .restore
        assert $ == WRPRIM
        out (PPI_SLOTS),a
        ld (hl),e
.restore:
        ld a,d
        out (PPI_SLOTS),a
        ret
        assert $ == CLPRIM
        out (PPI_SLOTS),a
        ex af,af'
        call .target
        ex af,af'
        pop af
        out (PPI_SLOTS),a
        ex af,af'
        ret
.target:
        jp (ix)
        dephase
PAGE_3_CODE_SIZE equ $-page_3_code
