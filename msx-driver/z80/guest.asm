; The entries of a plain disk ROM, over those of the device-based driver. A unit is a device, less 1.
; The server picks the partition, and shows a folder as a volume that the master takes.

SECTOR_BUFFER   equ 0F34Dh      ; the address of a sector's room in page 3, for drivers
COPY_WITH_RAM   equ 0F36Eh      ; LDIR with RAM in page 1
PAGE_1          equ 40h
MOST_AT_ONCE    equ 32          ; a page

STATUS_SAME     equ 1
STATUS_CHANGED  equ 0FFh
OTHER_ERROR     equ 12
CANNOT_FORMAT   equ 16

; Nextor turns to MSX-DOS 1 after we have joined it, if at all. Changes AF.
notice_dos_1:
        ld a,(DOS_VERSION)
        or a
        ret nz
        ld (iy+w_needs),DEVICE_VOLUME|DEVICE_DOS_1
        ret

; In, out: A = unit. Out: IY = work area, w_device. Changes IX, AF'.
enter_guest:
        call find_work
        push af
        inc a
        ld (iy+w_device),a
        call notice_dos_1
        pop af
        ret

; DSKIO
; In:  carry set to write, A = unit, B = sectors, DE = the first, HL = buffer;
;      C = bits 22-16 of the first, or a media byte, which has bit 7 set
; Out: carry set, A = error and B = sectors not done; or no carry and B = 0
guest_transfer:
        call enter_guest
        push af
        ld a,(iy+w_needs)
        cp DEVICE_FAT12
        jr nc,.short
        bit 7,c
        jr z,.long
.short: ld c,0
.long:  pop af
        ld ixl,c
        ld ixh,0
        push ix
        push de                         ; (SP) = the sector, in 32 bits
        sbc a,a
        ld c,a                          ; C = 0FFh to write
.next:  xor a
        cp b
        jr z,.done
        ex de,hl
        ld hl,0
        add hl,sp
        ex de,hl
        push hl
        push bc
        call move_run
        ld d,b                          ; D = sectors done
        pop bc
        pop hl
        ld e,a                          ; E = error
        ld a,b
        sub d
        ld b,a
        ld a,e
        or a
        jr nz,.failed
        ld a,h
        add a,d
        add a,d
        ld h,a
        ex (sp),hl
        ld e,d
        ld d,0
        add hl,de
        ex (sp),hl
        jr nc,.next
        ld ix,0
        add ix,sp
        inc (ix+2)
        jr .next
.failed:
        call legacy_error
.done:  pop de
        pop de
        ei
        ret

; Moves as many sectors as lie together outside page 1, where this ROM is, or else one.
; In:  B = sectors, C = 0FFh to write, DE = address of the sector's number, HL = buffer
; Out: as DEV_RW. Changes all but IY.
move_run:
        ld a,MOST_AT_ONCE
        bit 7,h
        jr nz,.limit
        xor a
        sub l
        ld a,PAGE_1
        sbc a,h
        jr c,.in_page_1
        srl a
        jr z,.in_page_1
.limit: cp b
        jr nc,.move
        ld b,a
.move:  rr c
        ld a,(iy+w_device)
        ld c,1
        jp device_read_write.found

.in_page_1:
        ld b,1
        inc c
        dec c
        jr z,.read
        push de
        ld de,(SECTOR_BUFFER)
        call .copy
        pop de
        ld hl,(SECTOR_BUFFER)
        jr .move
.read:  push hl
        ld hl,(SECTOR_BUFFER)
        call .move
        pop de
        or a
        ret nz
        ld hl,(SECTOR_BUFFER)
.copy:  push bc
        push iy
        ld bc,BLOCK_SIZE
        xor a                           ; it calls GSLOT1, which works only in bank 0
        ld ix,COPY_WITH_RAM
        call CALBNK
        pop iy
        pop bc
        xor a
        ret

; In: A = error of MSX-DOS 2. Out: A = that of a disk ROM, and carry set. Changes HL.
legacy_error:
        push bc
        cp RESULT_NO_DEVICE             ; the server has lost it since we joined
        jr nz,.look
        ld a,E_NRDY
.look:  ld hl,.errors_end-1
        ld bc,.errors_end-.errors
        cpdr
        ld a,OTHER_ERROR
        jr nz,.found
        ld a,c
        add a,a
.found: pop bc
        scf
        ret
.errors:
        db E_WPROT,E_NRDY,E_DATA,E_SEEK,E_RNF,E_WRERR
.errors_end:

; DSKCHG
; In:  A = unit, HL = its DPB
; Out: B = STATUS_SAME, or STATUS_CHANGED with the DPB renewed; or carry set and A = error
guest_status:
        call enter_guest
        push hl
        call unit_status
        pop hl
        cp MEDIUM_UNCHANGED
        ld b,STATUS_SAME
        jr z,guest_succeeded
        ld a,E_NRDY
        jr c,guest_failed
        call renew_parameters
        ld b,STATUS_CHANGED
        jr z,guest_succeeded
        push af
        call be_unsure                  ; so that the server says it again
        pop af
        jr guest_failed
guest_succeeded:
        xor a
        ei
        ret
guest_failed:
        ei
        jr legacy_error

; GETDPB. In: A = unit, HL = its DPB. Out: carry set and A = error, if it failed
guest_parameters:
        call enter_guest
        call renew_parameters
        jr z,guest_succeeded
        jr guest_failed

; The reply goes to the stack first, as it may be damaged.
; In: HL = DPB, w_device. Out: as exchange
renew_parameters:
        ld a,(iy+w_device)
        push hl
        or (iy+w_needs)
        ld hl,-PARAMETERS_SIZE
        add hl,sp
        ld sp,hl
        ex de,hl
        push af
        ld hl,1
        add hl,sp                       ; HL = the request, DE = room for the reply
        ld a,OP_MOUNT
        ld bc,1<<8|PARAMETERS_SIZE
        call direct_ask
        pop bc
        ld hl,PARAMETERS_SIZE
        add hl,sp
        or a
        jr nz,.refused
        push hl
        ld e,(hl)
        inc hl
        ld d,(hl)
        inc de                          ; past the drive's number
        ld hl,2
        add hl,sp
        ld bc,PARAMETERS_SIZE
        ldir
        pop hl
        jr .done
.refused:
        ; A server from before guests shows FAT16, for which Nextor goes by the boot sector.
        cp RESULT_UNSUPPORTED
        jr nz,.done
        ld a,(iy+w_needs)
        sub DEVICE_VOLUME
        jr z,.done
        ld a,E_NRDY
.done:  ld sp,hl
        pop hl
        or a
        ret
