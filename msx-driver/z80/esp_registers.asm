; The ESP's interface: two ports, or the same two registers in memory, as on the Pico cartridges.
; Those are in page 1 of subslot 0, so they are reached through the BIOS's routines in RAM.

ESP_DATA        equ 06h                 ; read; writing it takes the two values below
ESP_FASTEST     equ 0
ESP_CLEAR       equ 20
ESP_STATUS      equ 07h                 ; read; writing it sends a byte
BUSY_BIT        equ 1
QUICK_BIT       equ 3
UNDERRUN_BIT    equ 4
ESP_PAGE        equ 7Fh                 ; the high byte of their addresses in memory
FIFO_SIZE       equ 2080

; Out: Z if an interface is there. Changes A.
link_detect:
        xor a
        bit E_MEMORY,(iy+e_state)
        jr nz,.done
        in a,(ESP_STATUS)
        add a,1                         ; nothing there reads FFh
        sbc a,a
.done:  or a
        ret

; Out: Z if an interface is there, and E_QUICK. Changes all but IY.
find_interface:
        call link_detect
        jr z,.found
        ld hl,is_in_memory
        call find_in_slots
        ret nz
        ld (iy+e_slot),c
        set E_MEMORY,(iy+e_state)
        call link_claim
.found: call read_status
        cpl
        and 1<<QUICK_BIT
        jr nz,.done
        set E_QUICK,(iy+e_state)
        bit E_MEMORY,(iy+e_state)
        jr nz,.done
        set E_DIRECT,(iy+e_state)
.done:  xor a
        ret

; It only reads. Unlike any ROM or RAM, the status tells once that an empty FIFO was read.
; In: C = slot. Out: Z if the interface is there. Changes AF, DE, HL.
is_in_memory:
        ld a,c
        and 8Ch
        cp 80h
        ret nz
        call .status
        inc a
        jr z,.no
        dec a
        cpl
        and 0C0h|1<<QUICK_BIT
        ret nz
        ld de,FIFO_SIZE+1
.drain: dec l
        ld a,c
        call read_slot
        call .status
        bit UNDERRUN_BIT,a
        jr nz,.again
        dec de
        ld a,d
        or e
        jr nz,.drain
.no:    inc a
        ret nz
        inc a
        ret
.again: call .status
        and 1<<UNDERRUN_BIT
        ret
.status:
        ld hl,ESP_PAGE<<8|ESP_STATUS
        ld a,c
        jp read_slot

; Selects the interface's subslot for page 1, unless that would take this ROM away.
link_claim:
        bit E_MEMORY,(iy+e_state)
        ret z
        set E_BESIDE_US,(iy+e_state)
        ld c,(iy+e_slot)
        in a,(PPI_SLOTS)
        rrca
        rrca
        xor c
        and 3
        ret z
        res E_BESIDE_US,(iy+e_state)
        ld hl,0F300h
        call change_subslots
        ld (iy+e_subslots),a
        ret

link_release:
        ld a,(iy+e_state)
        and 1<<E_MEMORY|1<<E_BESIDE_US
        cp 1<<E_MEMORY
        ret nz
        ld c,(iy+e_slot)
        ld h,0
        ld l,(iy+e_subslots)
        jp change_subslots

; Out: A = the primary slot register with the interface in page 1, D = as it is. Changes F.
primary_slots:
        in a,(PPI_SLOTS)
        ld d,a
        ld a,(iy+e_slot)
        rlca
        rlca
        xor d
        and 0Ch
        xor d
        ret

; Both: Out: A = the register. Changes F.
read_status:
        bit E_MEMORY,(iy+e_state)
        ld a,ESP_STATUS
        jr nz,read_memory
        in a,(ESP_STATUS)
        ret
read_data:
        bit E_MEMORY,(iy+e_state)
        ld a,ESP_DATA
        jr nz,read_memory
        in a,(ESP_DATA)
        ret
read_memory:
        push hl
        ld l,a
        ld h,ESP_PAGE
        bit E_BESIDE_US,(iy+e_state)
        jr nz,.beside
        push de
        call primary_slots
        call RDPRIM
        ld a,e
        pop de
        pop hl
        ret
.beside:
        ld a,(iy+e_slot)
        call read_slot
        pop hl
        ret

; In: HL = where the bytes go, B = how many. Out: HL = after them. Changes AF, BC, IX.
read_memory_run:
        bit E_BESIDE_US,(iy+e_state)
        jr z,.apart
.beside:
        call read_data
        ld (hl),a
        inc hl
        djnz .beside
        ret
.apart: push de
        push hl
        pop ix
        call primary_slots
        ld c,a
        ld hl,ESP_PAGE<<8|ESP_DATA
.byte:  ld a,c                          ; 131 cycles a byte
        call RDPRIM
        ld (ix+0),e
        inc ix
        djnz .byte
        push ix
        pop hl
        pop de
        ret

; In: A = ESP_FASTEST or ESP_CLEAR. Changes AF.
write_control:
        bit E_MEMORY,(iy+e_state)
        jr nz,.memory
        out (ESP_DATA),a
        ret
.memory:
        push hl
        ld l,ESP_DATA
        jr write_memory

; In: A = byte. Changes AF. A transmitter that stays busy loses the byte, and the reply then times out.
link_put:
        bit E_MEMORY,(iy+e_state)
        jr nz,.memory
        push bc
        ld c,a
        ld b,8
.poll:  in a,(ESP_STATUS)
        bit BUSY_BIT,a
        jr z,.ready
        djnz .poll
.ready: ld a,c
        out (ESP_STATUS),a
        pop bc
        ret
.memory:                                ; this takes longer than the byte before did to leave
        push hl
        ld l,ESP_STATUS
; In: A = byte, L = register, (SP) = HL
write_memory:
        push de
        ld e,a
        ld h,ESP_PAGE
        bit E_BESIDE_US,(iy+e_state)
        ld a,(iy+e_slot)
        jr nz,.beside
        call primary_slots
        call WRPRIM
        jr .done
.beside:
        call write_slot
.done:  pop de
        pop hl
        ret

; Sends bytes, and adds them to the CRC. In: HL = bytes, BC = how many, not 0. Changes AF, BC, HL, IX.
put_run:
        bit E_MEMORY,(iy+e_state)
        jr z,.ports
.memory:
        ld a,(hl)
        call send_byte
        cpi
        jp pe,.memory
        ret
.ports: TWO_LOOPS
        ld c,ESP_STATUS
.byte:  ld a,(hl)                       ; 121 cycles a byte; the one before leaves meanwhile
        exx
        CRC_STEP
        exx
        in a,(ESP_STATUS)
        and 1<<BUSY_BIT
        jr nz,.busy
        outi
.sent:  jp nz,.byte
        dec ixl
        jr nz,.byte
        ret
.busy:  ld a,(hl)                       ; only a faster CPU gets here
        call link_put
        inc hl
        dec b
        jr .sent

; One look, which takes about POLL_CYCLES with either interface if it finds nothing.
; Out: carry set if a byte has come. Changes A.
POLL_CYCLES     equ 360
poll_fifo:
        call read_status
        rrca
        ret c
        bit E_MEMORY,(iy+e_state)
        ret nz
        ld a,14
.wait:  dec a
        jr nz,.wait
        ret
