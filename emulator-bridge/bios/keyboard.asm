; The interrupt, the key matrix in the international layout, and the key buffer.

KEY_ROWS        equ 11
MODIFIER_ROW    equ 6
SHIFT_BIT       equ 0
CONTROL_BIT     equ 1
CAPS_KEY        equ MODIFIER_ROW*8+3
STOP_ROW        equ 7
STOP_BIT        equ 4
RST_CALLF       equ 0F7h
RETURN          equ 0C9h

; KEYINT
interrupt:
        push hl
        push de
        push bc
        push af
        exx
        ex af,af'
        push hl
        push de
        push bc
        push af
        push iy
        push ix
        call H_KEYI
        in a,(VDP_CONTROL)
        or a
        jp p,.done
        ; The official kernel fills this hook with interrupts on, the address's high byte last.
        ; Calling it half written would hang about one boot in a thousand.
        ld b,a
        ld a,(H_TIMI)
        xor RST_CALLF
        ld c,a
        ld a,(H_TIMI+3)
        xor RETURN
        or c
        ld a,b
        call nz,H_TIMI
        ld (STATFL),a
        ld hl,(JIFFY)
        inc hl
        ld (JIFFY),hl
        ld hl,SCNCNT
        dec (hl)
        jr nz,.done
        call scan_keys
        call scan_triggers
.done:  pop ix
        pop iy
        pop af
        pop bc
        pop de
        pop hl
        ex af,af'
        exx
        pop af
        pop bc
        pop de
        pop hl
        ei
        ret

; In: HL = SCNCNT
scan_keys:
        ld (hl),2
        in a,(PPI_ROW)
        and 0F0h
        ld c,a
        ld b,KEY_ROWS
        ld hl,NEWKEY
.read:  ld a,c
        out (PPI_ROW),a
        in a,(PPI_KEYS)
        ld (hl),a
        inc hl
        inc c
        djnz .read

        ld de,NEWKEY
        ld hl,OLDKEY
        ld c,0                          ; C = number of the row's first key
.row:   ld a,(de)
        ld b,(hl)
        ld (hl),a
        cpl
        and b                           ; down now, and up before
        call nz,press_keys
        inc hl
        inc de
        ld a,c
        add a,8
        ld c,a
        cp KEY_ROWS*8
        jr c,.row
        ret

; In: A = a bit for each key, C = number of the first. Changes AF.
press_keys:
        push bc
.key:   srl a
        push af
        call c,press_key
        pop af
        jr z,.done
        inc c
        jr .key
.done:  pop bc
        ret

; In: C = number of the key. Changes AF, B.
press_key:
        push hl
        ld a,(NEWKEY+MODIFIER_ROW)
        ld b,a                          ; B = modifiers, 0 when down
        ld a,c
        cp CAPS_KEY
        jr z,.caps
        cp STOP_ROW*8+STOP_BIT
        jr z,.stop
        ld hl,plain_keys
        cp MODIFIER_ROW*8
        jr nc,.look_up
        bit SHIFT_BIT,b
        jr nz,.look_up
        ld hl,shifted_keys
.look_up:
        add a,l
        ld l,a
        adc a,h
        sub l
        ld h,a
        ld a,(hl)
        ld l,a
        and ~20h
        sub "A"
        cp 26
        ld a,l
        jr nc,.store
        ld hl,CAPST
        bit 0,(hl)
        jr z,.cased
        and ~20h
.cased: bit CONTROL_BIT,b
        jr nz,.store
        and 1Fh
.store: or a
        call nz,store_key
        pop hl
        ret
.caps:  ld a,(CAPST)
        cpl
        ld (CAPST),a
        pop hl
        ret
.stop:  ld a,3
        bit CONTROL_BIT,b
        jr z,.flag
        inc a
.flag:  ld (INTFLG),a
        pop hl
        ret

plain_keys:
        db "01234567", "89-=\\[];", "'`,./",0,"ab", "cdefghij", "klmnopqr", "stuvwxyz"
        ds 8                            ; modifiers and F1 to F3
        db 0,0,27,9,0,8,24,13           ; F4, F5, ESC, TAB, STOP, BS, SELECT, RETURN
        db " ",11,18,127,29,30,31,28    ; SPACE, HOME, INS, DEL, left, up, down, right
        db "*+/01234", "56789-,."
        assert $-plain_keys == KEY_ROWS*8
shifted_keys:
        db ")!@#$%^&", "*(_+|{}:", "\"~<>?",0,"AB", "CDEFGHIJ", "KLMNOPQR", "STUVWXYZ"

; In: A = character. Changes AF, HL.
store_key:
        ld hl,(PUTPNT)
        ld (hl),a
        call next_in_buffer
        ld a,(GETPNT)
        cp l
        ret z
        ld (PUTPNT),hl
        ret

; Changes A.
next_in_buffer:
        inc hl
        ld a,l
        cp low (KEYBUF+KEYBUF_SIZE)
        ret nz
        ld hl,KEYBUF
        ret

; CHSNS. Out: Z if no key is waiting. Changes A.
key_waiting:
        ei
        push hl
        ld hl,GETPNT
        ld a,(PUTPNT)
        sub (hl)
        pop hl
        ret

; CHGET. Out: A = character.
get_char:
        push hl
        push de
        push bc
        call H_CHGE
.wait:  call key_waiting
        jr nz,.take
        halt
        jr .wait
.take:  ld hl,(GETPNT)
        ld c,(hl)
        call next_in_buffer
        ld (GETPNT),hl
        ld a,c
        pop bc
        pop de
        pop hl
        ret

; KILBUF. Changes HL.
clear_keys:
        ld hl,(PUTPNT)
        ld (GETPNT),hl
        ret

; PINLIN and INLIN. Out: HL = BUF-1, with the line from BUF on; no carry.
input_line:
        ld hl,BUF
        ld b,0                          ; B = characters so far
.key:   call CHGET
        cp 13
        jr z,.end
        cp 8
        jr z,.back
        cp " "
        jr c,.key
        inc b
        jr z,.too_long
        ld (hl),a
        inc hl
.echo:  call CHPUT
        jr .key
.too_long:
        dec b
        jr .key
.back:  inc b
        dec b
        jr z,.key
        dec b
        dec hl
        ld a,7Fh
        jr .echo
.end:   ld (hl),0
        call CHPUT
        ld a,10
        call CHPUT
        ld hl,BUF-1
        or a
        ret

; SNSMAT. In: A = row. Out: A = its keys, 0 when down. Changes C.
read_row:
        ld c,a
        di
        call select_row
        ei
        ret
select_row:
        in a,(PPI_ROW)
        and 0F0h
        or c
        out (PPI_ROW),a
        in a,(PPI_KEYS)
        ret

; BREAKX. Out: carry set if CTRL and STOP are down. Changes A.
break_pressed:
        push bc
        ld c,STOP_ROW
        call select_row
        and 1<<STOP_BIT
        ld b,a
        ld c,MODIFIER_ROW
        call select_row
        and 1<<CONTROL_BIT
        or b
        pop bc
        sub 1
        ret
