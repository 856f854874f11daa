; Resident: what the BIOS's hooks lead to.

RAM_HELPER      equ 22h         ; the extended BIOS device of UNAPI
MAPPER_DEVICE   equ high MAPPER_TABLE

; EXTBIO: the drivers first, then mapper support, then whoever had the hook before.
extended_bios:
        exx
        ld hl,drivers
.driver:                                ; HL = a driver; BC', DE', HL' = the caller's
        ld b,(hl)
        inc b
        djnz .ask                       ; B = its slot, or 0 at the end of the table
        exx
        jr .own
.ask:
        push hl
        push bc
        pop iy                          ; IYh = the slot
        exx
        ld ix,DRV_EXTBIO
        call call_driver_from_hook
        exx
        pop hl
        rept V_LENGTH
        inc hl
        endr
        inc b
        djnz .driver                    ; B = the driver's D': 0 if nobody else is to be asked
        exx
        ret
.own:
        push af
        ld a,d
        cp MAPPER_DEVICE
        jr z,.mapper
        cp RAM_HELPER
        jr nz,.pass
        cp e
        jr nz,.pass
        pop af
        push af
        inc a
        or h
        or l                            ; Z if A was 0FFh and HL is 0
        jr nz,.pass
        pop af
        ld hl,mapper_routines+CALL_MAP
        ld bc,0
        ld a,4
        ret
.mapper:
        ld a,e
        dec a
        jr z,.table
        dec a
        jr nz,.pass
        pop af
        ld hl,(mappers+M_TOTAL)         ; L = all segments, H = the free ones
        ld a,(mappers+M_SLOT)
        ld b,a
        ld c,h
        ld a,l
        ld hl,mapper_routines
        ret
.table:
        pop af
        ld hl,mappers
        ld a,(hl)
        ret
.pass:
        pop af
old_extended_bios:
        ds 5,RET_OPCODE

; H.TIMI, hooked only if a driver asks for it.
timer_interrupt:
        push af
        ld hl,drivers
.driver:
        ld d,(hl)
        inc d
        dec d
        jr z,.done
        inc hl
        push hl
        push de
        pop iy                          ; IYh = the driver's slot, HL = its V_FLAGS
        ld ix,DRV_TIMI
        bit VF_TIMER,(hl)
        call nz,call_driver_from_hook
        pop hl
        ld de,V_LENGTH-1
        add hl,de
        jr .driver
.done:
        pop af
old_timer_interrupt:
        ds 5,RET_OPCODE

; The `driver` macro: calls IX in the driver of drive IY. Interrupts on.
call_drive_driver:
        push iy
        push hl
        ld h,(iy+D_SLOT)
        ex (sp),hl
        pop iy                          ; IYh = the driver's slot; HL as it was
        call call_driver
        pop iy
        ei
        ret

; The same as call_driver, whether page 0 holds RAM or the BIOS. It enters with D' = 1, as DRV_EXTBIO
; wants it. Out: B' = the driver's D'; interrupts off.
call_driver_from_hook:
        exx
        ex af,af'
        call slot_in_page1
        push af                         ; (SP) = the slot that page 1 had
        ; An interrupted driver may be in another subslot, while page 1 shows the program for the hook.
        ld a,iyh
        call subslot_for_page1
        push af
        ld a,iyh
        call show_slot
        ld d,1
        exx
        ld a,(K_SIZE)
        call CALBNK
        exx
        ex af,af'
        pop af
        call show_slot
        pop af
        call show_slot
        ld b,d                          ; the driver's D'
        exx
        ex af,af'
        ret

; Out: A = the slot in page 1. Changes C, HL.
slot_in_page1:
        in a,(PPI_SLOTS)
        rrca
        rrca
; The same, if page 1 had the primary slot of A.
subslot_for_page1:
        and 3
        ld c,a                          ; C = the primary slot
        add a,low EXPTBL
        ld l,a
        ld h,high EXPTBL
        bit 7,(hl)
        ld a,c
        ret z
        add a,low SLTTBL
        ld l,a
        ld a,(hl)
        and 0Ch                         ; A = the subslot of page 1, in bits 2 and 3
        or c
        or 80h
        ret

; These select a slot for page 1. They change only AF, and leave interrupts off.
show_rom:
        ld a,(MASTER_SLOT)
        jr show_slot
show_ram:
        ld a,(RAMAD1)
show_slot:
        push bc
        push de
        push hl
        ld h,40h
        call ENASLT
        pop hl
        pop de
        pop bc
        ret

; LDIR with RAM in page 1, for a caller that has this ROM there.
copy_with_ram:
        push af
        call show_ram
        ldir
        call show_rom
        pop af
        ret
