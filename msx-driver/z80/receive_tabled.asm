; Tabled blocks, for receive_burst.asm. The payload lands on the next block's place, and SP walks
; through it. proto/src/pack/tabled.rs has the cycles that each part may take.

KIND_TIGHT      equ KIND_TABLED
COUNTED         equ -1
MOST_LITERALS   equ 7                   ; without a count

; The copies that a number of literals follow. A short one enters among the LDIs, and a counted one at
; the end.
ROW     macro label,longest,literals
        rept longest
        ldi
        endr
label:  if literals == COUNTED
        jp counted_run
        elseif literals == 0
        jp next_code
        else
        ld hl,0
        add hl,sp
        jp run_end-2*literals
        endif
        assert $ == label+(literals > 0)*4+3
        ld a,low label
        jp counted_copy
        endm

ENTRY_OF macro page,length,literals,row
        if length == COUNTED
        db low (row+(literals > 0)*4+3)
        else
        db low (row-2*length)
        endif
        endm

PAGE_OF macro page,length,literals,row
        db ~(page)&0FFh                 ; the offset's high byte, or 0
        endm

        align 256
code_table:
        EACH_SHAPE ENTRY_OF
        db low last_code
        EACH_SHAPE PAGE_OF
        db 0
rows:   ROW row_0,12,0
        ROW row_1,10,1
        ROW row_2,10,2
        ROW row_3,9,3
        ROW row_4,8,4
        ROW row_5,8,5
        ROW row_6,6,6
        ROW row_7,6,7
        ROW row_COUNTED,8,COUNTED
last_code:
        assert low rows == 0 && high last_code == high rows
        exx
        ld sp,hl
        exx
        pop iy
        pop hl
        or a
        sbc hl,de
        ret

; In:  HL = the block's place, BC = length of the payload
; Out: Z if the frame is intact. Changes all but IY.
receive_tight:
        ld a,b
        and ~1
        ret nz
        ld a,(iy+r_argument)
        inc a
        cp (iy+w_count)
        jr nc,.no_room
        push hl
        call locate_bit
        and (hl)
        pop hl
        jr z,.no_room
        push hl
        inc h
        inc h
        push hl
        call receive_plain
        pop hl                          ; HL = input, and the output's end
        pop de                          ; DE = output
        ret nz
        push hl
        push iy
        ; Up to 256 bytes are written between two looks at this limit. They stay in the borrowed place.
        ld a,h
        inc a
        ld iyl,a
        ld ixh,high rows
        exx
        ld hl,0
        add hl,sp                       ; HL' = the real stack
        exx
        ld sp,hl
        jp counted_run
.no_room:
        or 1
        ret

        rept MOST_LITERALS
        ldi
        endr
run_end:
        ld sp,hl
next_code:
        ld a,d
        cp iyl
        jr nc,bad_code
        pop hl                          ; L = code, H = the offset's low byte
        ld c,h
        ld h,high code_table
        ld a,(hl)
        ld ixl,a
        inc h
        ld h,(hl)
        ld l,c
        add hl,de
        jr nc,.far
        jp (ix)
.far:   dec sp
        pop af
        add a,h
        ld h,a
        jp (ix)

counted_run:
        ld a,d
        cp iyl
        jr nc,bad_code
        ld hl,0
        add hl,sp
        ld c,(hl)
        inc hl
        inc c
        dec c
        jr z,run_end
        ld b,0
        ldir
        jp run_end

; In: A = the low byte of where the row goes on, HL = source
counted_copy:
        ld ixl,a
        dec sp
        pop af
        ld c,a
        dec a
        cp LONGEST_COPY
        jr nc,bad_code
        ld b,0
        ldir
        jp (ix)

bad_code:
        ld d,0                          ; no block ends there
        jp last_code
