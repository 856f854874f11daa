; Has the server copy a file between two of its drives.

; In:  `found`, and target_file, which has just been made.
; Out: Z if it is copied. Otherwise it may be partly copied.
copy_on_server:
        ld a,1
        ld (copies_here),a              ; for the rest of the command, if the drives do not suit
        ld ix,found
        ld de,server_request+3
        call .locate
        ret nz
        ld a,(server_slot)
        push af
        ld ix,target_file
        call .locate
        pop bc
        ret nz
        ld a,(server_slot)
        sub b
        ret nz
        ld (copies_here),a
        ld a,(options)
        cpl
        and 1<<OPTION_NOW
        ld (server_request+2),a
        push de                         ; (SP) = the end of the request
        ld a,(found+FIB_DRIVE)
        ld b,a
        ld d,0
        must _FLUSH
        ld hl,0
        call .share
        ld hl,0
.step:  ld (server_request),hl
        pop de
        push de
        ld a,OP_COPY
        call ask_server
        ld hl,(server_reply)
        cp RESULT_MISSING
        jr z,.step
        pop de
        or a
        jr z,.share
        cp RESULT_UNSUPPORTED
        jr nz,.forget
        ld (copies_here),a
        or a
        ret
.forget:
        ld d,0FFh
        call .flush
        inc a
        ret

; In: HL = clusters that the server has taken. Out: Z.
.share: ld de,FARDOS_MARK
        ld ix,FARDOS_MARK
.flush: ld a,(target_file+FIB_DRIVE)
        ld b,a
        must _FLUSH
        ret

; Adds the file of block IX to the request at DE. Out: Z if the server has it, with DE after it.
.locate:
        ld a,(ix+FIB_ATTR)
        and ATTR_DEVICE
        ret nz
        push de
        push ix
        ld a,(ix+FIB_DRIVE)
        call find_on_server
        pop ix
        pop de
        ret nz
        ld hl,server_device
        ld bc,1+4
        ldir
        ld a,(ix+FIB_DIRECTORY)
        ld (de),a
        inc de
        ld a,(ix+FIB_DIRECTORY+1)
        ld (de),a
        inc de
        push ix
        pop hl
        inc hl
        assert FIB_NAME == 1
        call copy_text
        inc de
        ret
