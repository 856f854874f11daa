; Reaching the caller's memory, most of which is paged out while the kernel runs.
; Parameters may be in any slot. Disk transfers always go to the mapper's RAM.

; Makes the caller's address HL visible. Out: HL = where it now is. Changes AF.
window:
        ld a,h
        cp 0C0h
        ret nc
        ld a,(from_kernel)
        or a
        ret nz
        push hl
        ld a,h
        rlca
        rlca
        and 3                           ; A = the page
        ld hl,user_segments
        add_hl_a
        ld a,(hl)                       ; A = the caller's segment there
        pop hl
        set 7,h
        res 6,h                         ; HL = the same place in page 2
        jp put_p2

; Shows the store segment in the window. Changes A.
show_store:
        ld a,(store_segment)
        jp put_p2

; Makes the program's own 64K the memory that the caller's addresses refer to.
use_program_paging:
        ld hl,(tpa_slots)
        ld (user_slots),hl
        copy tpa_segments,user_segments,4
        ret

; Out: Z if the caller has RAM in every page. Changes AF.
all_ram:
        push hl
        push de
        ld hl,(user_slots)
        ld de,(tpa_slots)
        or a
        sbc hl,de
        pop de
        pop hl
        ret

; Out: A = the slot that the caller has at address HL; Z if it is the RAM. Changes BC, DE.
user_slot:
        ld a,(user_primary)
        call .field
        ld c,a                          ; C = the primary slot
        add a,low EXPTBL
        ld e,a
        ld d,high EXPTBL
        ld a,(de)
        and 80h                         ; Z, and A = 0, if it is not expanded
        jr z,.known
        or c
        ld c,a
        ld a,e
        add a,SLTTBL-EXPTBL
        ld e,a                          ; DE = its byte of SLTTBL, C = the slot with bit 7
        ld a,(rom_subslot)
        xor c
        and 83h                         ; Z if this ROM is in it: SLTTBL has the kernel's value
        jr nz,.not_rom
        ld de,user_rom_secondary
.not_rom:
        ld a,(RAMAD3)
        xor c
        and 83h                         ; Z if the RAM is in it: likewise
        jr nz,.not_ram
        ld de,user_secondary
.not_ram:                               ; DE = where the caller's subslot register is noted
        ld a,(de)
        call .field
        add a,a
        add a,a                         ; A = the subslot, in bits 2 and 3
.known:
        or c
        ld c,a
        ld a,(RAMAD3)
        cp c
        ld a,c
        ret
.field:                                 ; A = a slot register; takes the two bits for page H
        bit 7,h
        jr z,.half
        rept 4
        rrca
        endr
.half:
        bit 6,h
        jr z,.page
        rrca
        rrca
.page:
        and 3
        ret

; Out: A = the caller's byte at HL. Changes only AF.
peek_user:
        call all_ram
        jr z,.ram
        push bc
        push de
        call user_slot
        jr z,.mapped
        call read_slot
        ei
        pop de
        pop bc
        ret
.mapped:
        pop de
        pop bc
.ram:
        push hl
        call window
        ld a,(hl)
        pop hl
        ret

; Writes A to the caller's address HL. Changes only AF.
poke_user:
        push bc
        push de
        push hl
        push af
        call user_slot
        pop de
        ld e,d                          ; E = the byte, A = the slot; Z if it is the RAM
        jr z,.ram
        call write_slot
        ei
        jr .done
.ram:
        call window
        ld (hl),e
.done:
        pop hl
        pop de
        pop bc
        ret

; Copies the caller's string at HL to path_buffer. Out: as read_user_string; DE = path_buffer.
read_user_path:
        ld de,path_buffer
; Copies the caller's string at HL to the 256 aligned bytes at DE.
; Out: carry if it had to be cut short; C = its length. Keeps DE.
read_user_string:
        call peek_user
        ld (de),a
        or a
        jr z,.done
        inc hl
        inc e
        jr nz,read_user_string          ; E = the characters so far
        dec e
        xor a
        ld (de),a
        scf
.done:
        ld c,e
        ld e,0
        ret

; Copies BC bytes of parameters from the caller's HL to DE.
copy_from_user:
        call all_ram
        jr z,transfer_from_user
.byte:
        call peek_user
        ld (de),a
        inc de
        cpi                             ; HL + 1, BC - 1; PE while bytes are left
        jp pe,.byte
        ret

; Copies the string at HL to the caller's DE.
string_to_user:
        call string_size
; Copies BC bytes of results from HL to the caller's DE.
copy_to_user:
        call all_ram
        jr z,transfer_to_user
.byte:
        ld a,(hl)
        ex de,hl
        call poke_user
        ex de,hl
        inc de
        cpi                             ; HL + 1, BC - 1; PE while bytes are left
        jp pe,.byte
        ret

; Copies BC bytes (1 or more) from the caller's RAM at HL to DE. Out: HL, DE = what follows.
transfer_from_user:
        push bc
        call limit_to_page              ; BC = this part, (SP) = all that is left
        push bc
        push hl
        call window
        call copy_bytes
        pop hl
        pop bc
        add hl,bc                       ; HL = the caller's next address
        ex (sp),hl                      ; HL = the count, (SP) = that address
        or a
        sbc hl,bc
        ld b,h
        ld c,l                          ; BC = what is left; Z if nothing
        pop hl
        jr nz,transfer_from_user
        ret

; Copies BC bytes (1 or more) from HL to the caller's RAM at DE. Out: HL, DE = what follows.
transfer_to_user:
        push bc
        ex de,hl
        call limit_to_page              ; HL = the caller's, DE = the source, BC = this part
        push bc
        push hl
        call window
        ex de,hl
        call copy_bytes
        ex de,hl                        ; DE = the next byte of the source
        pop hl
        pop bc
        add hl,bc                       ; HL = the caller's next address
        ex (sp),hl                      ; HL = the count, (SP) = that address
        or a
        sbc hl,bc
        ld b,h
        ld c,l                          ; BC = what is left; Z if nothing
        pop hl
        ex de,hl
        jr nz,transfer_to_user
        ret

; As LDIR, but a fifth quicker for whole records. Changes A.
copy_bytes:
        ld a,c
        and 31
        jr z,.records
        ldir
        ret
.records:
        rept 32
        ldi
        endr
        jp pe,.records
        ret

; Cuts BC down to the bytes from the caller's HL on that one window shows. Changes AF.
; Page 3 follows on from the window, so pages 2 and 3 count as one.
limit_to_page:
        bit 7,h
        ret nz
        push hl
        ld a,h
        or 0C0h
        ld h,a                          ; HL = minus the bytes to the end of the page
        add hl,bc                       ; with carry, HL = the bytes too many
        jr nc,.fits
        ld a,c
        sub l
        ld c,a
        ld a,b
        sbc a,h
        ld b,a
.fits:
        pop hl
        ret

; Fills BC bytes (0 or more) of the caller's RAM at HL with zeros.
clear_user:
        ld a,b
        or c
        ret z
        push hl
        call window
        ld (hl),0
        pop hl
        inc hl
        dec bc
        jr clear_user
