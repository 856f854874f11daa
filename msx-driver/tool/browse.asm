; FAR FIND, START and MENU. The server searches and draws; this obeys its orders.

BOOT_KEYS       equ 0A100h              ; Nextor and FarDOS take them as held at the next boot
KEY_BYTES       equ 5
FIRST_REPEAT    equ 20                  ; interrupts
NEXT_REPEAT     equ 3
KEY_BACKSPACE   equ 08h
KEY_RETURN      equ 0Dh
KEY_RIGHT       equ 1Ch
KEY_LEFT        equ 1Dh
KEY_UP          equ 1Eh
KEY_DOWN        equ 1Fh

; The details of BROWSE_FACTS
        layout request+1
browse_verb:    ds 1
browse_charset: ds 1
browse_stride:  ds 1
browse_columns: ds 1
browse_kernel:  ds 1
browse_role:    ds 1
browse_slot:    ds 1
browse_banks:   ds 1
browse_devices: ds DRIVES
browse_link:
        endlayout

find_files:
        ld b,VERB_FIND
        jr with_words
start_file:
        ld b,VERB_START
with_words:
        or a
        jp z,usage
        jr browse
show_menu:
        ld a,(SCRMOD)
        cp 2
        push hl
        ld ix,INITXT
        call nc,call_bios
        pop hl
        ld b,VERB_MENU
; In: B = a VERB_ value, HL = the words
browse: push hl
        push bc
        call is_dos_1
        call nc,flush_drives            ; the server looks at what the disks hold
        call name_kernel
        ld (browse_kernel),a
        pop af
        ld (browse_verb),a
        call gather_browse_facts
        ld a,BROWSE_FACTS
        call browse_step
        ld a,(hl)
        ld (busy_port),a
        pop hl
        ld de,request+1
        call append_text
        ld a,BROWSE_WORDS
.step:  call browse_step
        ld a,(hl)
        cp DO_RESTART+1
        ld hl,.unknown_text
        jp nc,fail
        add a,a
        ld e,a
        ld d,0
        ld hl,.orders
        add hl,de
        ld e,(hl)
        inc hl
        ld d,(hl)
        ld hl,reply+1
        call .obey
        ld a,BROWSE_NEXT
        jr .step
.obey:  push de
        ret
; Each gets HL = its details, ended by 0, and gives B = the length of the next request.
.orders:
        dw do_end,do_print,do_draw,do_read_key,do_read_item,do_change_directory,do_type,do_restart
        assert $-.orders == 2*(DO_RESTART+1)
.unknown_text:
        db "This FAR is too old for the server.",0

; In: A = step, B = length of the request. Out: as ask
browse_step:
        ld (request),a
        ld a,OP_BROWSE
        jp ask

; In: `reply` = the link's description. Out: B = length of the request.
gather_browse_facts:
        ld a,(EXPTBL)
        ld hl,IDBYT0
        call RDSLT
        ld (browse_charset),a
        ld a,(driver_slot)
        ld (browse_slot),a
        ld hl,K_SIZE
        call RDSLT
        ei
        ld (browse_banks),a
        ld a,(driver_role)
        ld (browse_role),a
        ld a,(LINLEN)
        ld (browse_columns),a
        cp 41
        ld b,80
        jr nc,.stride
        ld b,40
        ld a,(SCRMOD)
        or a
        jr z,.stride
        ld b,32
.stride:
        ld a,b
        ld (browse_stride),a
        ld hl,browse_devices
        xor a
.drive: push af
        push hl
        call find_device
        pop hl
        jr z,.ours
        xor a
.ours:  ld (hl),a
        inc hl
        pop af
        inc a
        cp DRIVES
        jr c,.drive
        ex de,hl
        ld hl,reply
        jp append_text

do_end: ld b,(hl)
        jp terminate

do_print:
        call print
        ld b,1
        ret

; The details are runs: a length, a place on the screen, and the codes.
do_draw:
        ld b,1
        ld a,(hl)
        or a
        ret z
        ld c,a
        dec b
        inc hl
        ld e,(hl)
        inc hl
        ld d,(hl)
        inc hl
        push de
        push bc
        ld de,for_the_bios
        ldir
        pop bc
        ex (sp),hl
        ld de,(NAMBAS)
        add hl,de
        ex de,hl
        ld hl,for_the_bios
        ld ix,LDIRVM
        call call_bios
        pop hl
        jr do_draw

do_read_key:
        call do_draw
.wait:  ld e,0FFh
        DOS _DIRIO
        or a
        jr nz,.pressed
        ei
        halt
        call repeat_joysticks
        or a
        jr z,.wait
.pressed:
        ld (request+1),a
        ld b,2
        ret

; Out: A = the key that a joystick has just given, or 0. Changes all.
repeat_joysticks:
        ld a,1
        call read_joystick
        or a
        jr nz,.held
        ld a,2
        call read_joystick
.held:  ld hl,held_key
        cp (hl)
        ld (hl),a
        inc hl
        jr z,.same
        ld (hl),FIRST_REPEAT
        ret
.same:  cp KEY_RIGHT                    ; buttons do not repeat
        jr c,.none
        dec (hl)
        jr nz,.none
        ld (hl),NEXT_REPEAT
        ret
.none:  xor a
        ret

; In: A = port. Out: A = the key for what is held there, or 0. Changes all.
read_joystick:
        ld hl,busy_port
        cp (hl)
        jr z,repeat_joysticks.none
        ld (joystick_port),a
        ld ix,GTTRIG
        call call_bios
        and KEY_RETURN
        ret nz
        ld a,(joystick_port)
        add a,2
        ld ix,GTTRIG
        call call_bios
        and KEY_BACKSPACE
        ret nz
        ld a,(joystick_port)
        ld ix,GTSTCK
        call call_bios
        ld e,a
        ld d,0
        ld hl,.keys
        add hl,de
        ld a,(hl)
        ret
.keys:  db 0,KEY_UP,0,KEY_RIGHT,0,KEY_DOWN,0,KEY_LEFT,0

do_read_item:
        call is_dos_1
        ld b,1
        ret c
        ld hl,reply+1
        ld de,information
        ld b,INFORMATION_SIZE
        DOS _GENV                       ; one that is cut short is too long to type anyway
        xor a
        ld (information+INFORMATION_SIZE-1),a
        ld hl,information
        ld de,request+1
        jp append_text

; The details are a path with its drive.
do_change_directory:
        ld b,CHANGE_PAUSE
        call pause
        ld a,(hl)
        sub "A"
        ld e,a
        DOS _SELDSK
        call is_dos_1
        jr c,.done
        ld de,reply+1
        DOS _CHDIR
        call check
.done:  ld b,1
        ret

; Into the key buffer, for the shell to find.
do_type:
        di
        ld de,KEYBUF
        ld (GETPNT),de
        ld bc,MOST_TYPED<<8|0FFh
.key:   ld a,(hl)
        or a
        jr z,.typed
        ldi
        djnz .key
.typed: ld (PUTPNT),de
        ei
        ld b,1
        ret

; The details are a pause, whether FarDOS is to go first, and the keys.
do_restart:
        ld b,(hl)
        call pause
        ld hl,.keys_signature
        ld de,BOOT_KEYS
        ld bc,.takeover_signature-.keys_signature
        ldir
        ld hl,reply+3
        ld c,KEY_BYTES
        ldir
        ld hl,.takeover_signature
        ld de,TAKEOVER_REQUEST
        ld c,.end-.takeover_signature
        ld a,(reply+2)
        or a
        jr z,.restart
        ldir
        ld hl,BOOT_KEYS
        ld c,.takeover_signature-.keys_signature+KEY_BYTES
        ldir
.restart:
        di
        ld ix,CHKRAM
; In: IX = entry. Changes all.
call_bios:
        ld iy,(EXPTBL-1)
        call CALSLT
        ei
        ret
do_restart.keys_signature:
        db "NEXTOR_BOOT_KEYS",0
do_restart.takeover_signature:
        takeover_signature
do_restart.end:

busy_port:
        db 0
joystick_port:
        db 0
held_key:
        db KEY_RETURN,0                 ; with the interrupts until it repeats
