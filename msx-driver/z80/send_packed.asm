; Packs a block while a UART sends it: runs become counts, and pairs of common letters one byte.
; The link provides SEND_STATUS, a port in which the bit SEND_READY says that UART_DATA takes a byte.

SAMPLES         equ 16
MOST_HIGH       equ 2                   ; samples from 80h on, in a text
FEWEST_REPEATS  equ 5                   ; fewer are as short in pairs
MOST_REPEATS    equ IDLE-1-PACKED_RUN_BIAS
; In an alphabet's first page: a byte that must be escaped. In its second: one that ends no pair.
ESCAPED         equ 1
UNPAIRED        equ 80h

; In: as send_frame, for a block. Changes all but IY.
send_block:
        bit 7,(iy+w_extended)
        assert CAN_TIGHTEN == 1<<7
        jp z,send_frame
        push de
        push hl
        call choose_alphabet
        pop hl
        pop de
        ld bc,BLOCK_SIZE
        jp nz,send_frame
        ld c,a
        ld b,0
        ld d,OP_PACKED
        call send_header
        ld a,c
        add a,a
        add a,high alphabets
        ld d,a                          ; D = the alphabet's first page
        ld a,(setting_escape)
        dec a
        and SEND_READY
        ld ixh,a                        ; 0 for a modem, whose bytes all go through link_put
        ld bc,BLOCK_SIZE
        call pack_block
        ld a,IDLE
        call send_byte
        jp send_crc

; In: HL = block. Out: Z if it is worth packing, with A = its alphabet. Changes BC, DE, HL.
choose_alphabet:
        push hl
        ld de,BLOCK_SIZE/SAMPLES-1      ; odd, as records have their text in the same places
        ld bc,SAMPLES<<8|MOST_HIGH+1
        ld ixl,d                        ; capitals, less small letters
.sample:
        add hl,de
        ld a,(hl)
        add a,a
        jr c,.high
        add a,a
        jr nc,.next
        inc ixl
        add a,a
        jr nc,.next
        dec ixl
        dec ixl
.next:  djnz .sample
        pop hl
        ld a,ixl
        add a,a
        sbc a,a
        add a,ALPHABET_CAPITALS
        assert ALPHABET_SMALL == ALPHABET_CAPITALS-1
        cp a
        ret
.high:  dec c
        jr nz,.next
        ; No text. A FAT, a directory or a file's end may still finish with a long run.
        pop hl
        inc h
        inc h
        dec hl
        ld a,(hl)
        ld de,-7
        rept 2
        add hl,de
        cp (hl)
        ret nz
        endr
        ld a,ALPHABET_NONE
        ret

; In: HL = bytes, BC = how many, D and IXH as send_block sets them. Changes all but IY.
pack_block:
        ld e,(hl)                       ; 300 cycles for a pair
        ld a,e
        cpi
        jp po,put_alone
        cp (hl)
        jr z,.same
.code:  ld a,(de)
        add a,a
        jr nc,.single
        rra
        ld ixl,e
        ld e,(hl)
        ex de,hl
        inc h
        add a,(hl)
        dec h
        ex de,hl
        jr c,.unpaired
        cpi
        jp po,send_byte
.put:   exx
        ld c,a
        CRC_STEP
        in a,(SEND_STATUS)
        and ixh
        ld a,c
        exx
        jr z,.wait
        out (UART_DATA),a
        jp pack_block
.wait:  call link_put
        jp pack_block
.unpaired:
        ld a,ixl
        jp .put
.single:
        ld a,e
        jr z,.put
        call put_alone
        jr pack_block

.same:  inc hl
        cp (hl)
        dec hl
        jr nz,.code
        push hl
        push bc
        inc b
        djnz .most
        assert MOST_REPEATS == 1<<7
        bit 7,c
        jr z,.scan
.most:  ld bc,MOST_REPEATS
.scan:  ld ixl,c
.count: cpi
        jr nz,.other
        jp pe,.count
        dec c                           ; as if another byte had followed
.other: ld a,ixl
        sub c
        dec a
        ld ixl,a                        ; IXL = repeats
        pop bc
        pop hl
        cp FEWEST_REPEATS
        jp c,.code
        call put_alone
        ld a,PACKED_ESCAPE
        call send_byte
        ld a,ixl
        add a,PACKED_RUN_BIAS
        call send_byte
        push de
        ld e,ixl
        ld d,0
        add hl,de
        ld a,c
        sub e
        ld c,a
        sbc a,a
        add a,b
        ld b,a
        pop de
        or c
        jp nz,pack_block
        ret

; In: E = byte, D = the alphabet's first page. Changes AF, C'.
put_alone:
        ld a,(de)
        cp ESCAPED
        ld a,e
        jp nz,send_byte
        ld a,PACKED_ESCAPE
        call send_byte
        ld a,e
        and 7Fh
        jp send_byte

; Two pages for each. The first has 0, ESCAPED, or the code of a letter's first pair. The second has
; what a letter adds to that code, or UNPAIRED.
        align 256
alphabets:
        ALPHABET_PAGES
