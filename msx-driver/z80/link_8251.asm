; The standard MSX RS-232C interface: an 8251, clocked by an 8253.

UART_DATA       equ 80h
UART_CONTROL    equ 81h
UART_MASK       equ 82h
TIMER_RECEIVE   equ 84h
TIMER_SEND      equ 85h
TIMER_MODE      equ 87h
SEND_STATUS     equ UART_CONTROL
SEND_READY      equ 01h

; Sony's HBI-232 and HB-G900 keep those ports off until this bit is set in the interface's slot.
SONY_CONTROL    equ 0BFFAh
SONY_PORTS_ON   equ 10h
DEVICE_HANDLER  equ 4006h               ; in a ROM's header; an RS-232C's has one, for COM:

SEARCHES        equ 0

link_name:
        ld hl,.text
        ret
.text:  db "8251",0

GET     macro
        in a,(UART_CONTROL)
        and 2                           ; RxRDY
        call z,wait_for_byte
        in a,(UART_DATA)
        endm

wait_for_byte:
        in a,(UART_CONTROL)
        and 2
        ret nz
        SPEND wait_for_byte

; Out: Z if the interface is there. Changes A.
link_detect:
        in a,(UART_CONTROL)
        inc a                           ; nothing there reads FFh
        sub 1
        sbc a,a
        ret

; In: C = slot. Out: Z if the ports are on now. Changes AF, DE, HL.
wake_sony:
        ld hl,plain_header
        ld a,c
        call read_slot
        cp "A"
        ret nz
        ld l,low DEVICE_HANDLER+1
        ld a,c
        call read_slot
        and 0C0h
        cp high DEVICE_HANDLER
        ret nz
        ld hl,SONY_CONTROL
        ld a,c
        call read_slot
        ld d,a
        or SONY_PORTS_ON
        ld e,a
        ld a,c
        call write_slot
        call link_detect
        ret z
        ld e,d
        ld a,c
        call write_slot
        or 1
        ret

link_open:
        call link_detect
        ld hl,wake_sony
        call nz,find_in_slots
        ld a,36h                        ; counter 0: two bytes, square wave
        ld c,TIMER_RECEIVE
        call .clock
        ld a,76h                        ; the same for counter 1
        ld c,TIMER_SEND
        call .clock
        ld a,0FFh
        out (UART_MASK),a
        ld hl,.set_up
        ld b,.end-.set_up
.write: ld a,(hl)                       ; slower than OTIR, for the chip's recovery time
        out (UART_CONTROL),a
        inc hl
        djnz .write
        call link_detect
        ret z
        jp give_up
.clock: out (TIMER_MODE),a
        ld hl,(setting_divisor)
        out (c),l
        out (c),h
        ret
.set_up:
        db 0,0,0,40h                    ; reset, whatever it was waiting for
        db 4Eh                          ; 8N1, clock divided by 16
        db 37h                          ; send, receive, DTR, RTS, clear errors
.end:

; In: A = byte. Changes AF.
link_put:
        push af
.poll:  in a,(UART_CONTROL)
        rrca                            ; TxRDY
        jr c,.ready
        SPEND .poll
.ready: pop af
        out (UART_DATA),a
link_start:
link_finish:
link_claim:
link_release:
link_close:
        ret

        include "send_uart.asm"
        include "receive_stream.asm"
