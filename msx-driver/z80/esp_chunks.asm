; The server's bytes, which an ESP hands over a chunk at a time when it is asked.

; Out: NZ if a header's worth can be read without a look at the FIFO, with B = the low byte of e_left.
; That is so away from a chunk's end, where a lost byte is missed. Changes A.
IS_DIRECT macro
        ld b,(iy+e_left)
        ld a,b
        cp REPLY_HEADER_SIZE+1
        sbc a,a
        cpl
        and (iy+e_state)
        and 1<<E_DIRECT
        endm

; In: D = mark. Changes AF, BC.
find_mark:
        IS_DIRECT
        jr z,.hunt
        in a,(ESP_DATA)
        dec b
        cp d
        jr z,.taken
        in a,(ESP_DATA)
        dec b
        cp d
.taken: ld (iy+e_left),b
        ret z
.hunt:  ld b,1
        call reserve
        call await_chunk
        jr nc,.hunt
        call read_data
        cp d
        ret z
        ld a,8
        call spend_polls
        jr .hunt

; Waits for a mark, and takes the bytes that follow it.
; In: A = mark, HL = where the bytes go, BC = how many, from 1 to BLOCK_SIZE. Changes all but IY.
link_listen:
        push bc
        ld d,a
        call find_mark
        pop de                          ; DE = bytes to go
        ld a,e
        sub REPLY_HEADER_SIZE-1
        or d
        jr nz,.run
        IS_DIRECT
        jr z,.run
        ld a,b
        sub e
        ld (iy+e_left),a
        ld c,ESP_DATA
        rept REPLY_HEADER_SIZE-1
        ini
        endr
        ret
.run:   ld b,RUN
        ld a,d
        or a
        jr nz,.sized
        or e
        ret z
        cp b
        jr nc,.sized
        ld b,a
.sized: call reserve
        ld c,ESP_DATA
        ld a,(iy+e_left)
        or (iy+e_left+1)
        jr z,.polled                    ; a chunk's end is where a lost byte is missed
        bit E_QUICK,(iy+e_state)
        jr z,.polled
        ld a,e
        sub b
        ld e,a
        sbc a,a
        add a,d
        ld d,a
        bit E_MEMORY,(iy+e_state)
        jr nz,.memory
        inir
        in a,(ESP_STATUS)
.taken: bit UNDERRUN_BIT,a
        call nz,end_chunk
        jr .run
.memory:
        call read_memory_run
        call read_status
        jr .taken
.polled:
        bit E_MEMORY,(iy+e_state)
        jr z,.port
.single:
        call await_chunk
        jr nc,.run
        call read_data
        ld (hl),a
        inc hl
        dec de
        djnz .single
        jr .run
.port:  in a,(ESP_STATUS)               ; 64 cycles a byte
        rrca
        jr nc,.late
.take:  dec de
        ini
        jp nz,.port
        jr .run
.late:  call await_chunk
        jr c,.take
        jr .run

; As link_listen, and takes one more byte. Out: A = that byte, or 0 if it was lost
link_listen_closed:
        call link_listen
; Changes AF, BC.
take_closing:
        IS_DIRECT
        jr z,.polled
        dec b
        ld (iy+e_left),b
        in a,(ESP_DATA)
        ret
.polled:
        ld b,1
        call reserve
        call await_chunk
        ld a,0
        ret nc
        jp read_data

; Out: carry set if the next byte of the chunk is there, and clear if it will not come. Changes A.
await_chunk:
        push bc
        call await_briefly
        pop bc
        ret c
; A byte was lost, so the chunk ended early. Out: carry clear. Changes A.
end_chunk:
        xor a
        ld (iy+e_left),a
        ld (iy+e_left+1),a
        dec a
        call spend_polls
        or a
        ret

; In: B = bytes wanted. Out: B = bytes, at least one, to take from the FIFO now. Changes AF, C.
reserve:
        ld a,(iy+e_left+1)
        or a
        ld a,(iy+e_left)
        jr nz,.take
        or a
        jr z,.fetch
        cp b
        jr nc,.take
        ld b,a
.take:  sub b
        ld (iy+e_left),a
        ret nc
        dec (iy+e_left+1)
        ret
.fetch: call fetch_chunk
        jr reserve

; Asks for the next chunk, which may be empty. Changes AF.
fetch_chunk:
        push hl
        push bc
        ld a,TCP_RECEIVE
        ld bc,3
        call begin_command
        ld a,(iy+e_connection)
        call link_put
        ld a,low CHUNK
        call link_put
        ld a,high CHUNK
        call link_put
        ld a,TCP_RECEIVE
        call end_command
        ld hl,-2
        add hl,bc
        jr nc,.empty
        ld a,h
        cp high CHUNK+1
        jp nc,give_up
        ld (iy+e_left),l
        ld (iy+e_left+1),h
        call fifo_byte
        call fifo_byte
.empty: ld a,25
        bit E_MEMORY,(iy+e_state)
        jr z,.spend
        ld a,75
.spend:
        call spend_polls
        pop bc
        pop hl
        ret

; In: A = polls' worth of patience
spend_polls:
        neg
        add a,(iy+w_patience)
        ld (iy+w_patience),a
        ret c
        dec (iy+w_patience+1)
        ret nz
        jp give_up
