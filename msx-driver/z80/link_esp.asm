; TCP through an ESP8266 or ESP32 with the UNAPI firmware. esp_registers.asm reaches it, and
; esp_commands.asm keeps it from taking data for commands.

NET_STATE       equ 3
DNS_QUERY       equ 6
TCP_OPEN        equ 13
TCP_CLOSE       equ 14
TCP_SEND        equ 17
TCP_RECEIVE     equ 18
NO_FREE_CONNECTION equ 9
CHUNK           equ 2048
RUN             equ 64                  ; bytes between looks at the underrun bit
; In tenths of a second. The firmware waits up to 10 s for a sleeping radio.
NETWORK_WAIT    equ 120
CLOSE_WAIT      equ 3

; setting_connect has TCP_OPEN's parameters, which begin with the address. The length of a host's
; name follows, and that name, if the address is to be looked up.
OPEN_SIZE       equ 11
ADDRESS_SIZE    equ 4
host_name       equ setting_connect+OPEN_SIZE

; The link's part of the work area
e_connection    equ w_link              ; 0 for none
e_left          equ w_link+1            ; bytes of the last chunk that are still in the FIFO
e_state         equ w_link+3
e_slot          equ w_link+4            ; of an interface in memory
e_subslots      equ w_link_spare        ; that slot's register, as we found it

; Bits of e_state
E_MEMORY        equ 0
E_BESIDE_US     equ 1                   ; it is in this ROM's primary slot
E_QUICK         equ 2                   ; reading an empty FIFO waits, for up to 25 ms
E_UNSURE        equ 3                   ; the firmware may be in the middle of a command
E_DIRECT        equ 4                   ; E_QUICK, and on ports

SEARCHES        equ 0
ABILITIES       equ CAN_FILL|CAN_STAGE

COST_LISTEN     equ 15
COST_LEAD_IN    equ 0
COST_HEAD       equ 1200
COST_TAIL       equ 1700

link_name:
        ld hl,.ports
        bit E_MEMORY,(iy+e_state)
        ret z
        ld hl,.memory
        ret
.ports: db "ESP WiFi",0
.memory:
        db "ESP WiFi in memory",0

link_open:
        call find_interface
        jp nz,give_up
        ld a,ESP_FASTEST
        call write_control
        call link_close
        ld a,NET_STATE                  ; only firmware that is alive is worth the long wait below
        ld bc,0
        call begin_command
        ld a,NET_STATE
        call end_command
        call fifo_byte
        ld hl,setting_connect
        ld a,(host_name)
        or a
        call nz,look_up
        push hl
        ld a,TCP_OPEN
        ld bc,SAFE_SIZE
        call begin_command
        pop hl
        ld b,ADDRESS_SIZE
        call put_parameters
        ld hl,setting_connect+ADDRESS_SIZE
        ld b,OPEN_SIZE-ADDRESS_SIZE
        call put_parameters
        ld b,SAFE_SIZE-OPEN_SIZE
        ld a,TCP_OPEN
        call end_network_command
        call fifo_byte
        ld (iy+e_connection),a
        ret

; Asks anew for each connection, because a PC's address may change.
; In: A = length of the host's name, with its 0. Out: HL = its address. Changes AF, BC, DE.
look_up:
        ld d,a
        ld a,DNS_QUERY
        ld bc,SAFE_SIZE
        call begin_command
        ld hl,host_name+1
        ld b,d
        call put_parameters
        ld a,low SAFE_SIZE
        sub d
        ld b,a
        ld a,DNS_QUERY
        call end_network_command
        FIELD r_payload
        push hl
        ld b,ADDRESS_SIZE
.byte:  call fifo_byte
        ld (hl),a
        inc hl
        djnz .byte
        pop hl
        ret

; Ends a command that takes the network's time. Returns only if it has succeeded.
; In: A = command, B = idle bytes to fill it up with. Changes AF, BC, DE, HL.
end_network_command:
        ld d,a
.idle:  ld a,IDLE
        call link_put
        djnz .idle
        call fill_in
        ld b,NETWORK_WAIT
        call await_reply
        jr nc,.too_slow
        ld e,b
        ld a,d
        call read_reply
        ret z
        ld d,a
        ld a,e
        cp NETWORK_WAIT/2
        jr c,.too_slow
        ld a,d
        cp NO_FREE_CONNECTION           ; those of earlier boots may still be open
        ld e,0
        call z,close_connection
        jp give_up
.too_slow:
        ld (iy+w_tries),1               ; another try would only double the wait
        jp give_up

; Never jumps to give_up, because it is also called outside an attempt.
link_close:
        ld a,(iy+e_connection)
        or a
        ret z
        ld e,a
; In: E = connection, or 0 for all
close_connection:
        ld (iy+e_connection),0
        ld a,TCP_CLOSE
        ld bc,1
        call begin_command
        ld a,e
        call link_put
        ld b,CLOSE_WAIT
        call await_reply                ; the next command discards it
        ret nc
        res E_UNSURE,(iy+e_state)
        ret

; A frame is one TCP_SEND, but a block's is too long to be safe so. Its last BLOCK_SIZE bytes go apart.
; In: BC = bytes to send
link_start:
        ld hl,-FLUSH_LENGTH
        add hl,bc
        ld a,h
        or l
        jr z,begin_send                 ; idle bytes are no commands
        ld b,0
        ld a,c
        add a,TRAP_SIZE+2
        cp FIRST_LETTER
        jr c,.sized
        cp LAST_LETTER+1
        jr nc,.sized
        ld a,LAST_LETTER+1
.sized: sub 2
        sub c
        ld d,a                          ; D = bytes of the trap
        add a,c
        ld c,a
        call begin_send
        ld b,d
.trap:  ld a,TRAP
        call link_put
        djnz .trap
        ret

; In: BC = bytes to send. Changes AF, BC, HL.
begin_send:
        inc bc
        inc bc
        ld a,TCP_SEND
        call begin_command
        ld a,(iy+e_connection)
        call link_put
        ld a,1                          ; push
        jp link_put

link_finish:
        ld a,TCP_SEND
        jp end_command

; In: HL = bytes, BC = how many, not 0. Changes AF, BC, HL, IX.
send_bytes:
        inc b
        dec b
        jp z,put_run
        ld c,2                          ; as many as follow the payload
        bit F_CLOSING,(iy+w_flags)
        jr z,.first
        ld c,4
.first: ld b,0
        push bc
        call put_run
        push hl
        call link_finish
        ld bc,BLOCK_SIZE
        call begin_send
        pop hl
        pop bc
        ld a,c
        neg
        ld c,a
        inc b
        jp put_run

        include "esp_registers.asm"
        include "esp_commands.asm"
        include "esp_chunks.asm"
        include "esp_direct.asm"
        include "receive_burst.asm"
