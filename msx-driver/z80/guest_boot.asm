; Joining another disk system as a plain disk ROM. No manual says how; this is what MSX-DOS 1, MSX-DOS 2
; and Nextor were seen to leave in memory for a disk ROM in a later slot.
;
; A guest must come last, so that every other drive keeps its letter, and the master starts from H.RUNC
; as soon as the BIOS has been through the slots. No hook lies between the two. But H.RUNC is a call
; to another slot, and all of those pass through CLPRIM, in RAM. A tap there waits for that call.

DISK_ROM_ENTRIES equ 4010h
CALLF_OPCODE    equ 0F7h
CALL_OPCODE     equ 0CDh
RET_OPCODE      equ 0C9h

CLPRIM_CALL     equ CLPRIM+3
TAPS            equ 0F750h      ; PARM2, where BASIC keeps the arguments of DEF FN; room for three
TAP_ROOM        equ 32
DOS_VERSION     equ 0F313h      ; 0 under MSX-DOS 1
NEXTOR_VERSION  equ 99h
DPB_POINTERS    equ 0F355h
DPB_SIZE        equ 21
FRETOP          equ 0F69Bh
SAVSTK          equ 0F6B1h
MOST_DISK_ROMS  equ 4
LETTERS         equ 8

; For a cartridge's INIT. In: DE = the address in bank 0 that leads to guest_join
guest_init:
        call find_slot
        bit 0,(ix+GUEST_STATE)          ; a ROM that shows twice is called twice
        ret nz
        ld (ix+GUEST_STATE),1
        ld c,a
        ld a,(CLPRIM_CALL)
        cp CALL_OPCODE
        jr nz,guest_join.now            ; an unknown BIOS: only an earlier slot can be joined
        push de
        ld hl,(CLPRIM_CALL+1)
        push hl
        ld de,TAPS
        ld a,h
        cp d
        jr c,.place
        ld de,TAP_ROOM                  ; after the tap of another guest
        add hl,de
        ex de,hl
.place: push de
        pop ix
        ld a,c
        ld hl,.tap
        ld bc,.tap_end-.tap
        ldir
        ld (ix+.slot-.tap),a
        pop hl
        ld (ix+.next-.tap+1),l
        ld (ix+.next-.tap+2),h
        pop hl
        ld (ix+.slot-.tap+1),l
        ld (ix+.slot-.tap+2),h
        di
        ld (CLPRIM_CALL+1),ix
        ei
        ret

; In: IX = the routine that is being called in another slot. H.RUNC takes no other register.
.tap:   push af
        ld a,(H_RUNC+2)
        cp ixl
        jr nz,.pass
        ld a,(H_RUNC+3)
        cp ixh
        jr nz,.pass
        push ix
        rst CALLF
.slot:  db 0
        dw 0
        di                              ; as the master expects
        pop ix
.pass:  pop af
.next:  jp 0
.tap_end:
        assert .tap_end-.tap <= TAP_ROOM

guest_join:
        di
        ld ix,(CLPRIM_CALL+1)
        ld l,(ix+guest_init.next-guest_init.tap+1)
        ld h,(ix+guest_init.next-guest_init.tap+2)
        ld (CLPRIM_CALL+1),hl
.now:   ei
        call find_slot
        ld hl,H_RUNC+1
        cp (hl)
        jr z,.alone
        ld a,(DEVICE)                   ; the count of disk ROMs, or 0FFh if they are switched off
        dec a
        jp p,.has_master
.alone: ld a,(K_SIZE)
        or a
        ld hl,no_master_text
        jp z,print
        ret                             ; FarDOS starts
.has_master:
        call find_place
        ld hl,no_letter_text
        jp nc,print

        ld bc,GUEST_WORK_SIZE
        call allocate
        call find_slot
        ld (ix+0),l
        ld (ix+1),h
        call find_work
        call clear_work
        ld (iy+w_unsure),0FFh           ; the kernel has the parameters of no volume yet
        ld a,(DOS_VERSION)
        cp NEXTOR_VERSION
        ld a,DEVICE_VOLUME
        jr z,.known
        ld a,DEVICE_VOLUME|DEVICE_FAT12
.known: ld (iy+w_needs),a
        call notice_dos_1
        call start_driver
        call add_drives
        jr announce

; Out: carry set if there is room for a disk ROM, and then HL = its place in DRVTBL and C = its first
;      drive. Changes AF, B.
find_place:
        ld hl,DRVTBL
        ld bc,MOST_DISK_ROMS<<8
.entry: ld a,(hl)
        or a
        jr z,.free
        add a,c
        ld c,a
        inc hl
        inc hl
        djnz .entry
        or a
        ret
.free:  ld a,c
        cp LETTERS
        ret

; One for each device, within the letters that are left, and one to wait with if there is none.
add_drives:
        call find_place
        ld (iy+g_first),c
        ld a,LETTERS
        sub c
        ld b,a
        ld a,(iy+w_devices)
        cp 1
        adc a,0
        cp b
        jr nc,.counted
        ld b,a
.counted:
        ld (iy+g_drives),b
        ld (hl),b
        inc hl
        call find_slot
        ld (hl),a
        ld hl,DEVICE
        inc (hl)
.drive: push bc                         ; B = drives to go, C = this one
        ld bc,DPB_SIZE
        call allocate
        pop bc
        push bc
        ld (hl),c
        ex de,hl
        ld hl,DPB_POINTERS
        ld b,0
        add hl,bc
        add hl,bc
        ld (hl),e
        inc hl
        ld (hl),d
        inc de
        ld hl,floppy_parameters
        ld c,PARAMETERS_SIZE
        ldir
        pop bc
        inc c
        djnz .drive
        ret

announce:
        ld hl,guest_text
        call print
        ld hl,dos_1_text
        ld a,(iy+w_needs)
        cp DEVICE_DOS_1
        jr nc,.master
        ld hl,dos_2_text
        cp DEVICE_FAT12
        jr nc,.master
        ld hl,nextor_text
.master:
        call print
        ld b,(iy+g_drives)
        ld a,(iy+g_first)
        add a,"A"
.letter:
        push af
        ld a," "
        call print_char
        pop af
        call print_char
        push af
        ld a,":"
        call print_char
        pop af
        inc a
        djnz .letter
        ld hl,line_end_text
        call print
        ld a,(iy+g_drives)
        cp (iy+w_devices)
        ld hl,few_letters_text
        call c,print
        bit F_SESSION,(iy+w_flags)
        ret z
        bit 0,(iy+w_extended)
        ld hl,too_old_text
        jp z,print
        FIELD g_first                   ; the PC's user names drives by their letters too
        ex de,hl
        ld h,d
        ld l,e
        ld a,OP_JOINED
        ld bc,1<<8
        jp direct_ask

; Takes memory from the top of what BASIC has. Its buffers and the stack move down out of the way.
; In: BC = size. Out: HL = address. Changes AF, DE, IX.
allocate:
        di
        ld hl,(FILTAB)
        ld a,(MAXFIL)
        inc a
        bit 7,h                         ; a BIOS without BASIC has no files
        jr z,.variables
.file:  push af
        call .lower
        pop af
        dec a
        jr nz,.file
.variables:
        ld hl,FILTAB
        call .lower
        assert NULBUF == FILTAB+2
        call .lower
        ld hl,MEMSIZ
        call .lower
        assert STKTOP == MEMSIZ+2
        call .lower
        ld hl,FRETOP
        call .lower
        ld hl,SAVSTK
        call .lower

        push bc
        ld hl,0
        add hl,sp
        ex de,hl                        ; DE = the lowest byte in use
        ld hl,(HIMEM)
        or a
        sbc hl,de
        jr c,.moved                     ; the stack is elsewhere
        push hl
        pop ix
        ld h,d
        ld l,e
        sbc hl,bc
        ld sp,hl
        ex de,hl
        ld b,ixh
        ld c,ixl
        ldir
.moved: pop bc
        ld hl,HIMEM
        call .lower
        ld hl,(HIMEM)
        ei
        ret

; Takes BC from the address at HL, if it is one in RAM. Out: HL = the next word. Changes AF.
.lower: inc hl
        bit 7,(hl)
        jr z,.lowered
        dec hl
        ld a,(hl)
        sub c
        ld (hl),a
        inc hl
        ld a,(hl)
        sbc a,b
        ld (hl),a
.lowered:
        inc hl
        ret

; Of a 720K disk. MSX-DOS 1 sets memory aside for as many sectors of FAT as it finds here.
floppy_parameters:
        db 0F9h
        dw BLOCK_SIZE
        db 15,4,1,2
        dw 1
        db 2,112
        dw 14,714
        db DOS_1_FAT_SECTORS
        dw 7
        assert $-floppy_parameters == PARAMETERS_SIZE

guest_text:
        db "Guest of ",0
nextor_text:
        db "Nextor:",0
dos_2_text:
        db "MSX-DOS 2:",0
dos_1_text:
        db "MSX-DOS 1 (no subfolders):",0
few_letters_text:
        db "No letters are left for the others.\r\n",0
no_letter_text:
        db "FarDrive: no drive letter is left.\r\n"
        db "Hold CTRL at boot to free some.\r\n",0
no_master_text:
        db "FarDrive: no disk system to join.\r\n"
        db "Make the ROM without --guest.\r\n",0
