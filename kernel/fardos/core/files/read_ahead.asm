; A program that reads a file in small pieces would pay a link's round trip for every sector. So while
; it keeps to the order of the disk, each read from the driver is twice as long as the one before.

; They go to the last buffers, which lie side by side.
MOST_AHEAD      equ MAX_BUFFERS/2
FIRST_AHEAD     equ MAX_BUFFERS-MOST_AHEAD

; As get_sector, for the sector at the position of file IX.
; In: C:DE = the sector, B = the sectors from there to its cluster's end
get_sector_and_more:
        push bc
        call find_buffer
        pop bc
        call nz,.fetch
        push hl
        call current_buffer
        set 2,l                         ; HL = its B_FLAGS
        res BF_AHEAD,(hl)
        pop hl
        ret

.fetch: ld hl,buffer_headers+FIRST_AHEAD*B_LENGTH+B_FLAGS
.unasked:
        res BF_AHEAD,(hl)               ; the program has gone elsewhere
        ld a,l
        add a,B_LENGTH
        ld l,a
        jp p,.unasked
        ld hl,(ahead_next)
        or a
        sbc hl,de
        ld a,(ahead_count)
        jr z,.follows
        xor a
.follows:
        add a,a
        jr z,.one
        cp MOST_AHEAD+1
        jr c,.count
        ld a,MOST_AHEAD
.count: push de
        push bc
        call sectors_ahead
        pop bc
        pop de
        ld b,a
        ld a,(buffer_count)
        cp MAX_BUFFERS
        jr nz,.one
        ld a,b
        dec a
        jr z,.one
        push de
        push bc
        call read_ahead
        pop bc
        pop de
        jr z,.note
.one:   ld b,1
.note:  ld a,b
        ld (ahead_count),a
        ld h,d
        ld l,e
        add_hl_a
        ld (ahead_next),hl
        jp get_sector

; In:  A = sectors wanted, B as above
; Out: A = those of them that are in the file and lie in a row. Changes BC, DE, HL.
sectors_ahead:
        ld c,a
        push bc
        ld a,F_POSITION
        call load_file_long
        ld l,0
        res 0,h
        call subtract_size              ; DE:HL = minus the bytes from the sector's start on
        pop bc
        ld a,d
        and e
        inc a
        jr nz,.chain
        ld a,h
        cpl
        srl a                           ; A = the sectors after this one
        cp c
        jr nc,.chain
        inc a
        ld c,a
.chain: load_de ix+F_CLUSTER
.cluster:                               ; B = sectors in a row so far, DE = their last cluster
        ld a,b
        cp c
        ld a,c
        ret nc
        call check_cluster
        ld a,b
        ret c
        ld h,d
        ld l,e
        push hl
        call fat_get
        pop hl
        inc hl
        call compare_words
        ld a,b
        ret nz
        add a,(iy+D_CLUSTER_SIZE)
        ld b,a
        jr .cluster

; Puts B sectors, from C:DE on, in buffers. An error is not reported, as the program may never ask for
; the sector that has it. Out: Z if they were read.
read_ahead:
        bit DF_DOUBT,(iy+D_FLAGS)
        ret nz
        xor a
        call bypass_buffers
        push bc
        ld hl,buffer_headers+FIRST_AHEAD*B_LENGTH
.empty: call write_buffer
        call empty_buffer
        ld a,l
        add a,B_LENGTH
        ld l,a
        djnz .empty
        pop bc
        push bc
        push de
        xor a
        ld hl,buffers+FIRST_AHEAD*SECTOR_SIZE
        call describe_transfer
        call attempt_transfer
        pop de
        pop bc
        or a
        ret nz
        ld a,low (buffer_headers+FIRST_AHEAD*B_LENGTH)
.label: push af
        push bc
        ld h,high buffer_headers
        ld l,a
        set 2,l                         ; HL = its B_FLAGS
        set BF_AHEAD,(hl)
        ld hl,buffer_order-1
.find:  inc hl
        cp (hl)
        jr nz,.find
        call make_current
        call label_buffer
        pop bc
        inc de
        ld a,d
        or e
        jr nz,.next
        inc c
.next:  pop af
        add a,B_LENGTH
        djnz .label
        xor a
        ret
