; The sector buffers. The one used last is the current one.

set_up_buffers:
        ld hl,buffer_headers+B_PAGE
        ld de,buffer_order
        ld bc,MAX_BUFFERS*256+high buffers
.buffer:                                ; HL = a B_PAGE, C = its value, DE = in buffer_order
        ld (hl),c
        inc c
        inc c
        ld a,l
        sub B_PAGE                      ; A = the low byte of the header
        ld (de),a
        inc e
        add a,B_LENGTH+B_PAGE
        ld l,a                          ; HL = the next header's B_PAGE
        djnz .buffer
        ld a,MAX_BUFFERS
        ld (buffer_count),a
        ret

; Makes sector C:DE of drive IY the current buffer. Out: HL = its data.
get_sector:
        call find_buffer
        ret z
        call claim_buffer               ; HL = the buffer's data
        push hl
        push bc
        push de
        ld b,1
        call read_sectors
        pop de
        pop bc
        pop hl
; Notes that the current buffer holds sector C:DE. Keeps HL.
label_buffer:
        push hl
        call current_buffer
        ld (hl),e
        inc l
        ld (hl),d
        inc l
        ld (hl),c
        inc l                           ; HL = its B_DRIVE
        ld a,(iy+D_NUMBER)
        ld (hl),a
        pop hl
        ret

; The same as get_sector for a sector whose old contents do not matter: it is not read.
get_blank_sector:
        call find_buffer
        ret z
        call claim_buffer
        call label_buffer
        push hl
        xor a
        ld b,SECTOR_SIZE/4
.clear:
        rept 4
        ld (hl),a
        inc hl
        endr
        djnz .clear
        pop hl
        ret

; Out: HL = the header of the current buffer.
current_buffer:
        ld hl,buffer_order
        ld l,(hl)                       ; the headers share a page with buffer_order
        ret

; Notes that the current buffer has been changed. Keeps all.
mark_dirty:
        push hl
        call current_buffer
        rept B_FLAGS
        inc hl
        endr
        set BF_DIRTY,(hl)
        pop hl
        ret

; The same for a sector of the FAT, which goes to every copy.
mark_fat_dirty:
        push hl
        call current_buffer
        rept B_FLAGS
        inc hl
        endr
        ld (hl),(1 << BF_DIRTY)|(1 << BF_FAT)
        pop hl
        ret

; Looks for sector C:DE. Out: Z if a buffer has it, which is then current, with HL = its data.
; Keeps C, DE.
find_buffer:
        ld a,(buffer_count)
        ld b,a
        ld hl,buffer_order
.buffer:                                ; HL = a place in buffer_order, B = places left
        push hl
        ld l,(hl)                       ; HL = its header
        ld a,(hl)
        cp e
        jr nz,.next
        inc l
        ld a,(hl)
        cp d
        jr nz,.next
        inc l
        ld a,(hl)
        cp c
        jr nz,.next
        inc l
        ld a,(hl)
        cp (iy+D_NUMBER)
.next:                                  ; Z if sector and drive are the same
        pop hl
        jr z,make_current
        inc l
        djnz .buffer
        ret

; In: HL = a place in buffer_order. Out: HL = that buffer's data; Z. Keeps C, DE.
make_current:
        ld b,(hl)                       ; B = the low byte of its header
        jr .test
.move:                                  ; the ones before it each move back a place
        dec l
        ld a,(hl)
        inc l
        ld (hl),a
        dec l
.test:
        ld a,l
        cp low buffer_order
        jr nz,.move
        ld (hl),b
        ld a,b
        add a,B_PAGE
        ld l,a                          ; HL = its B_PAGE
        ld h,(hl)
        xor a
        ld l,a
        ret

; Empties the buffer that was used longest ago and makes it current. One that was read ahead is spared.
; Out: HL = its data. Keeps C, DE.
claim_buffer:
        ld a,(buffer_count)
        add a,low (buffer_order-1)
        ld l,a
        ld h,high buffer_order          ; HL = the last place in buffer_order
.place: push hl
        ld l,(hl)                       ; HL = its header, (SP) = the place
        set 2,l
        bit BF_AHEAD,(hl)
        res 2,l
        jr z,.take
        pop hl
        dec l
        jr .place
.take:
        call write_buffer
        call empty_buffer
        pop hl
        jr make_current

; In: HL = header. Keeps all but AF.
empty_buffer:
        push hl
        rept B_DRIVE
        inc l
        endr
        ld (hl),0
        inc l                           ; HL = its B_FLAGS
        ld (hl),0
        pop hl
        ret

; Writes out the buffer with header HL, if it is dirty. Keeps all but AF.
write_buffer:
        push hl
        ex (sp),ix                      ; IX = the header, (SP) = the caller's IX
        bit BF_DIRTY,(ix+B_FLAGS)
        call nz,.write
        pop ix
        ret
.write:
        push bc
        push de
        push hl
        push iy
        ld a,(ix+B_DRIVE)
        call address_drive              ; IY = the buffer's drive
        call note_use
        ld a,1
        ld (flushing),a
        bit BF_FAT,(ix+B_FLAGS)
        jr z,.copies
        ld a,(iy+D_FATS)
.copies:
        load_de ix+B_SECTOR
.copy:                                  ; A = copies left, DE = this copy's sector, low word
        push af
        push de
        ld c,(ix+B_SECTOR+2)
        ld b,1
        ld h,(ix+B_PAGE)
        ld l,0
        ld a,ERROR_WRITING
        call transfer_sectors
        pop hl
        load_de iy+D_FAT_SIZE
        add hl,de
        ex de,hl                        ; DE = the same sector of the next FAT
        pop af
        dec a
        jr nz,.copy
        ld (flushing),a                 ; A = 0
        ld (ix+B_FLAGS),a
        pop iy
        pop hl
        pop de
        pop bc
        ret

; Calls DE for each buffer of drive IY, with its header in HL, which the routine must keep.
each_buffer:
        ld hl,buffer_headers+B_DRIVE
.buffer:                                ; HL = a header's B_DRIVE, DE = the routine
        ld a,(hl)
        cp (iy+D_NUMBER)
        jr nz,.next
        push hl
        push de
        rept B_DRIVE
        dec l
        endr
        call .visit
        pop de
        pop hl
.next:
        ld a,l
        add a,B_LENGTH
        ld l,a                          ; bit 7 is set after the last header
        jp p,.buffer
        assert MAX_BUFFERS*B_LENGTH == 128
        ret
.visit:
        push de
        ret

; Writes out the dirty buffers of drive IY.
flush_drive:
        ld de,write_buffer
        jr each_buffer

; Writes out every dirty buffer.
flush_all:
        ld hl,buffer_headers
.buffer:
        call write_buffer
        ld a,l
        add a,B_LENGTH
        ld l,a
        jp p,.buffer
        ret

; Empties the buffers of drive IY, dirty or not.
drop_buffers:
        ld de,empty_buffer
        call each_buffer
        jp forget_allocation

; Out: NZ if drive IY has a dirty buffer.
any_dirty:
        ld c,0
        ld de,.gather
        call each_buffer
        bit BF_DIRTY,c
        ret
.gather:
        set 2,l                         ; HL = the header's B_FLAGS
        assert B_FLAGS == 4
        ld a,(hl)
        or c
        ld c,a                          ; C = the flags of all so far
        ret

; Readies the buffers for a transfer that goes past them: B sectors from C:DE on, written if A
; is not 0. Keeps BC, DE.
bypass_buffers:
        ld hl,buffer_headers
.buffer:                                ; HL = a header, A = not 0 for a write
        push af
        push hl
        push bc
        ld a,(hl)
        sub e
        ld b,a                          ; B = its sector - C:DE, if that is 0 to 255
        inc hl
        ld a,(hl)
        sbc a,d
        jr nz,.outside
        inc hl
        ld a,(hl)
        sbc a,c
        jr nz,.outside
        inc hl
        ld a,(hl)
        cp (iy+D_NUMBER)
        jr nz,.outside
        ld a,b                          ; A = how far into the transfer its sector is
        pop bc                          ; B = the count again
        pop hl
        cp b
        jr nc,.next
        pop af
        push af
        or a                            ; Z for a read, which needs the disk up to date
        call z,write_buffer
        call empty_buffer
        jr .next
.outside:
        pop bc
        pop hl
.next:
        ld a,l
        add a,B_LENGTH
        ld l,a
        pop af
        bit 7,l                         ; set after the last header
        jr z,.buffer
        ret

; _BUFFER
buffer_call:
        ld a,b
        cp 2
        jr c,.report
        cp MAX_BUFFERS
        jr c,.set
        ld a,MAX_BUFFERS
.set:
        push af                         ; (SP) = the new count
        call flush_all
        ld hl,buffer_headers
.buffer:
        call empty_buffer
        ld a,l
        add a,B_LENGTH
        ld l,a
        jp p,.buffer
        pop af
        ld (buffer_count),a
.report:
        ld a,(buffer_count)
        jp return_in_b

; _FLUSH
flush_call:
        inc b                           ; Z for 0FFh: every drive
        jr z,.all
        ld a,b
        dec a
        cp MAX_DRIVES+1
        fail_unless c,E_IDRV
        try select_drive
        ret nz
.drive:
        call flush_drive
        ld a,(r_d)
        or a
        ret z
        ld hl,(r_de)
        ld de,FARDOS_MARK
        sbc hl,de
        jr nz,.forget
        ld hl,(r_ix)
        sbc hl,de
        jr z,.shared
.forget:
        set DF_ASK,(iy+D_FLAGS)
        jp forget_volume
.shared:
        ld de,(r_hl)
        sbc hl,de
        ld b,h
        ld c,l                          ; BC = minus the clusters that were taken
        call adjust_free
        ld de,empty_buffer
        jp each_buffer
.all:
        ld a,MAX_DRIVES
.next:                                  ; A = the drive, counting down
        push af
        call address_drive
        call .drive
        pop af
        dec a
        jr nz,.next
        ret
