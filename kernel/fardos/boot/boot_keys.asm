; Bank 0: the keys held at boot, and what a program left in RAM for this boot.

ONE_TIME_KEYS   equ 0A100h
ONE_TIME_POINTER equ 0A000h
KEY_NO_EMULATION equ 0
KEY_DOS1        equ 1           ; and 2
KEY_NO_BOOT_FILES equ 3
KEY_ONE_DRIVE   equ 5
KEY_NO_KERNEL   equ KEY_A+'N'-'A'
REDUCED_COUNT   equ 1 << 5      ; how a driver is told of KEY_ONE_DRIVE

; Sets boot_keys. Out: Z if they came from RAM.
read_boot_keys:
        ld hl,ONE_TIME_KEYS
        ld de,.signature
        call has_signature
        push af
        ld de,boot_keys
        ld bc,KEY_BYTES
        jr nz,.keyboard
        ldir
        jr .invert
.keyboard:
        ex de,hl
        call scan_keys
.invert:
        ld de,(BOOT_KEY_INVERTERS)
        ld hl,boot_keys
        ld a,(hl)
        xor e
        ld (hl),a
        pop af
        ret
.signature:
        db "NEXTOR_BOOT_KEYS",0
.end:

; Sets boot_keys and boot_pointer, and sees to it that what was in RAM counts only once.
take_boot_requests:
        call renew_takeover_keys
        jr nz,.keys
        ld (TAKEOVER_REQUEST),a
.keys:
        call read_boot_keys
        jr nz,.pointer
        ld hl,ONE_TIME_KEYS
        ld (hl),0
.pointer:
        xor a
        ld (boot_pointer),a
        ld hl,ONE_TIME_POINTER
        ld de,emulation_signature
        call has_signature
        ret nz
        ld de,boot_pointer
        ld bc,POINTER_LENGTH
        ldir
        ld (ONE_TIME_POINTER),a
        ret

; Any Nextor takes the one-time keys away, so a takeover has a copy. Out: Z and A = 0 if there is one.
renew_takeover_keys:
        ld hl,TAKEOVER_REQUEST
        ld de,.signature
        call has_signature
        ret nz
        ld de,ONE_TIME_KEYS
        ld bc,read_boot_keys.end-read_boot_keys.signature+KEY_BYTES
        ldir
        ret
.signature:
        takeover_signature

; Out: Z, A = 0 and HL = what follows, if the text at DE and its zero are at HL.
has_signature:
        ld a,(de)
        cp (hl)
        ret nz
        inc hl
        inc de
        or a
        jr nz,has_signature
        ret

; Out: NZ if the keys at boot switch off the kernel in slot A. Keeps BC, DE, HL.
is_switched_off:
        push hl
        ld l,a
        rlca
        rlca
        and 0Ch
        ld h,a
        ld a,l
        rrca
        rrca
        and 3
        or h
        ld hl,.keys
        add_hl_a
        ld a,(hl)
        pop hl
        add a,KEY_A-'A'
        call is_boot_key
        ret nz
        ld a,KEY_NO_KERNEL
; Out: NZ if key A was held at boot. Keeps BC, DE, HL.
is_boot_key:
        push hl
        ld hl,boot_keys
        call has_key
        pop hl
        ret
is_switched_off.keys:
        db "UIOPQWERASDFZXCV"

; Out: NZ if key A is in the set at HL. Keeps BC, DE.
has_key:
        sub 8
        inc hl
        jr nc,has_key
        dec hl
        ld h,(hl)
        ld l,1
.bit:
        rrc l
        inc a
        jr nz,.bit
        ld a,h
        and l
        ret

; Out: A = REDUCED_COUNT or 0. Keeps BC, DE, HL.
drive_count_flags:
        ld a,KEY_ONE_DRIVE
        call is_boot_key
        ret z
        ld a,REDUCED_COUNT
        ret

; Writes the set of keys that are down to HL. It needs no BIOS. Interrupts are left off.
scan_keys:
        di
        ld de,.rows
        ld (hl),80h                     ; the bit that tells when a byte is full
.row:
        in a,(PPI_ROW)
        and 0F0h
        ex de,hl
        or (hl)
        out (PPI_ROW),a
        inc hl
        ld b,(hl)
        inc hl
        ex de,hl
        in a,(PPI_KEYS)
        cpl
        ld c,a
.column:
        srl b
        jr nc,.next
        ld a,c
        rra
        rr (hl)
        jr nc,.next
        inc hl
        ld (hl),80h
.next:
        rr c
        inc b
        djnz .column
        ld a,e
        cp low .end
        jr nz,.row
        srl (hl)
        ret
.rows:
        db 0,0FFh, 1,03h, 2,0C0h, 3,0FFh, 4,0FFh, 5,0FFh, 6,07h ; each with the columns that count
.end:
