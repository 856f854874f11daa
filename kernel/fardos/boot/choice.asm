; Bank 0: the cartridge's INIT, which chooses between starting FarDOS and joining another disk system.

NO_MORE_KERNELS equ 0FFh        ; in DEVICE: disk ROMs in later slots leave the machine alone
KEY_GUEST       equ KEY_A+'G'-'A'
DISK_ENTRIES    equ 5           ; the jumps that every disk ROM has, from DSKIO on
FAMILY_LENGTH   equ 3           ; of the name that FarDOS shares with FarDrive's plain ROM
; MSX-DOS 2 and Nextor have the number of the bank at CUR_BANK. MSX-DOS 1 has code there.
FEWEST_IN_DOS_1 equ 10h

; Bits of what survey_disk_roms finds
HAS_DISK_ROM    equ 0
HAS_DOS_2       equ 1

; The work waits for H.RUNC, when every other cartridge has had its turn.
cartridge_init:
        call read_boot_keys
        call own_slot
        call is_switched_off
        jr nz,.switched_off
        call is_told_to_go_first
        jr z,.master
        ld a,(DEVICE)
        or a
        jr z,.first
        inc a
        jr nz,.guest
        ld a,(H_RUNC)
        cp CALLF_OPCODE                 ; or else SHIFT has switched off an earlier disk ROM
        ret z                           ; an earlier FarDOS will take this cartridge's driver
.first:
        call is_memory_taken
        jp c,stand_down
        call survey_disk_roms
        bit HAS_DOS_2,c
        jr nz,.guest
        bit HAS_DISK_ROM,c
        call nz,prefers_floppy
        jr nz,.guest
.master:
        ld hl,RESIDENT_BOTTOM
        ld (HIMEM),hl
        ld a,NO_MORE_KERNELS
        ld (DEVICE),a
        ld de,boot
.hook:
        ld hl,H_RUNC
        jp hook_own_slot
; The kernels in later slots need the one-time keys too, so they are taken away only afterwards.
.switched_off:
        ld a,(DEVICE)
        or a
        ret nz
        ld de,release_boot_hook
        jr .hook
.guest:
        call has_guest_driver
        jp nz,stand_down
        ld de,.join
        ld ix,GUEST_INIT
        call call_own_driver
        ld a,(H_RUNC)
        cp RET_OPCODE
        ret nz
        ld de,boot_after_all            ; a master takes the hook from us
        jr .hook
.join:
        ld ix,GUEST_JOIN
        jp call_own_driver

; FAR START asks this of a guest, once, so that a game's disk is booted. Whatever the disk ROMs in
; earlier slots have set up is undone. Out: Z if it has asked.
is_told_to_go_first:
        call renew_takeover_keys
        ret nz
        ld (HOKVLD),a
        fill DRVTBL,8,0
        fill H_KEYI,EXTBIO-H_KEYI,RET_OPCODE
        xor a
        ret

stand_down:
        xor a
        call slot_work_area
        ld a,(ix+0)                     ; a mapper that shows the header twice gets two calls
        ld (ix+0),1
        or a
        ret nz
        ld hl,.text
        jp print
.text:  db "FarDOS does not start: this MSX has\r\nanother disk system.\r\n",0

; H.RUNC, if the other disk system has not started, as when SHIFT is held.
boot_after_all:
        xor a
        call slot_work_area
        ld (ix+GUEST_STATE),0
        call is_memory_taken
        jr c,release_boot_hook
        ld hl,RESIDENT_BOTTOM
        ld (HIMEM),hl
        jp boot

release_boot_hook:
        fill H_RUNC,5,RET_OPCODE
        jp take_boot_requests

; Out: carry set if a cartridge has memory where the disk system's variables go.
is_memory_taken:
        ld hl,(HIMEM)
        ld a,h
        or l
        ret z                           ; a BIOS without BASIC may not set it
        ld de,DISK_AREA_END
        sbc hl,de
        ret

; Out: Z if this ROM's driver can be a guest.
has_guest_driver:
        ld hl,GUEST_MARK
        call read_own_driver
        cp low FARDOS_MARK
        ret nz
        inc hl
        call read_own_driver
        cp high FARDOS_MARK
        ret

; Out: A = the byte at HL in this ROM's driver.
read_own_driver:
        ld ix,RDBANK
        jp call_own_driver

; Out: NZ if the owner asks to keep the floppy drive's ROM, or FarDOS cannot run.
prefers_floppy:
        ld a,KEY_GUEST
        call is_boot_key
        ret nz
        call has_guest_driver
        jr nz,.memory
        ld hl,GUEST_CHOICE
        call read_own_driver
        or a
        ret nz
.memory:
        call find_largest_mapper
        ld a,c
        cp MIN_SEGMENTS
        sbc a,a
        ret

; Out: C = HAS_ bits, for the disk ROMs that are not FarDrive's.
survey_disk_roms:
        ld c,0
        ld hl,.slot
        jp each_slot
.slot:
        ld (sector_scratch+D_SLOT),a
        push bc
        call .is_foreign
        pop bc
        ret nz
        set HAS_DISK_ROM,c
        ld hl,CUR_BANK
        call has_kernel.read
        cp FEWEST_IN_DOS_1
        ret nc
        set HAS_DOS_2,c
        ret
; Out: Z if it is a disk ROM, not ours, and not a Nextor that a key switches off.
.is_foreign:
        ld hl,4000h
        ld de,4000h
        ld b,2
        call has_kernel.compare_slot
        ret nz
        ld hl,DSKIO
        ld b,DISK_ENTRIES
.entry:
        call has_kernel.read
        cp JP_OPCODE
        ret nz
        inc l
        inc l
        inc l
        djnz .entry
        ld hl,NAME_POINTER
        call has_kernel.read
        ld e,a
        inc hl
        call has_kernel.read
        ld h,a
        ld l,e
        and 0C0h
        cp high 4000h
        ld de,system_name
        ld b,FAMILY_LENGTH
        call z,has_kernel.compare_slot
        jp z,has_kernel.no
        call has_kernel
        ld a,(sector_scratch+D_SLOT)
        jp z,is_switched_off
        xor a
        ret
