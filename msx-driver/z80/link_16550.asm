; A 16550 at ports 80h-87h, without flow control.

UART_DATA       equ 80h                 ; with DLAB: divisor, low
UART_INTERRUPTS equ 81h                 ; with DLAB: divisor, high
UART_FIFO       equ 82h
UART_LINE       equ 83h
UART_MODEM      equ 84h
UART_STATUS     equ 85h
UART_LINES      equ 86h
CTS             equ 10h
UART_SCRATCH    equ 87h
SEND_STATUS     equ UART_STATUS
SEND_READY      equ 20h                 ; the last byte has moved on to the shift register

SEARCHES        equ 0

link_name:
        ld hl,.text
        ret
.text:  db "16550",0

GET     macro
        in a,(UART_STATUS)
        rrca                            ; data ready
        call nc,wait_for_byte
        in a,(UART_DATA)
        endm

wait_for_byte:
        in a,(UART_STATUS)              ; 61 cycles a poll
        rrca
        ret c
        SPEND wait_for_byte

; Out: Z if the chip is there and has its FIFO, which this empties. Changes A.
link_detect:
        ld a,5Ah
        out (UART_SCRATCH),a
        in a,(UART_SCRATCH)
        cp 5Ah
        ret nz
        ld a,07h                        ; FIFOs on and empty
        out (UART_FIFO),a
        in a,(UART_FIFO)
        cpl
        and 0C0h
        ret

link_open:
        call link_detect
        jp nz,give_up
        ld a,80h                        ; DLAB
        out (UART_LINE),a
        ld hl,(setting_divisor)
        ld a,l
        out (UART_DATA),a
        ld a,h
        out (UART_INTERRUPTS),a
        ld a,03h                        ; 8N1
        out (UART_LINE),a
        out (UART_MODEM),a              ; DTR and RTS
        xor a
        out (UART_INTERRUPTS),a
        jp dial

; In: A = byte. Changes AF.
link_put:
        push af
        ld a,(setting_escape)
        or a
        jp nz,put_for_modem
        pop af
uart_put:
        push af
.poll:  in a,(UART_STATUS)
        and SEND_READY
        jr nz,.ready
        SPEND .poll
.ready: pop af
        out (UART_DATA),a
link_start:
link_finish:
link_claim:
link_release:
link_close:
        ret

        include "modem.asm"
        include "send_uart.asm"
        include "receive_stream.asm"
