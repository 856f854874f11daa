; GRAPH with a digit asks for that disk of a game's set. A digit alone may be the game's own key.

GRAPH_ROW       equ 6
GRAPH_KEY       equ 04h

; In: w_device. Changes AF, IX, and the other bank.
obey_swap_keys:
        ld a,(iy+w_device)
        dec a
        ret nz
        ld a,GRAPH_ROW
        call .row
        and GRAPH_KEY
        and (iy+w_extended)
        ret z
        push hl
        push de
        push bc
        xor a
        call .row
        ld l,a                          ; 0 to 7
        ld a,1
        call .row
        and 3
        ld h,a                          ; 8 and 9
        ld b,-1
.digit: ld a,h
        or l
        jr z,.found
        inc b
        srl h
        rr l
        jr .digit
.found: push bc
        ld hl,1
        add hl,sp                       ; HL = the request
        ld a,b
        ld bc,1<<8
        dec a
        ld a,OP_CHOOSE
        call p,direct_ask
        pop bc
        pop bc
        pop de
        pop hl
        ret

; In: A = row. Out: A = the keys that are down. A game may count on the row that it has selected.
.row:   push bc
        ld b,a
        in a,(PPI_ROW)
        ld c,a
        and 0F0h
        or b
        out (PPI_ROW),a
        in a,(PPI_KEYS)
        cpl
        ld b,a
        ld a,c
        out (PPI_ROW),a
        ld a,b
        pop bc
        ret
