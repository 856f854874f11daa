; FAR AGENT makes the server a typist at the shell's own prompt, so a command does just what it
; does by hand. A hook on CHPUT sends what is printed, and puts the keys that come back in the
; BIOS's buffer. The shell itself tells each exit code, in a prompt that the server recognises.
;
; While the server wants it to listen, a hook on the timer reports too, whenever nothing is printed.
;
; A program cannot keep memory in page 3, so the hooks live in the queues of BASIC's PLAY, and where
; BASIC keeps the arguments of DEF FN.

PLAY_QUEUES     equ 0F975h
PLAY_QUEUES_END equ PLAY_QUEUES+3*128
PARM1           equ 0F6E4h
PARM2           equ 0F750h
PARM2_END       equ PARM2+100
HOOK_SIZE       equ 5
JUMP            equ 0C3h
PRIMARY_SLOTS   equ 0A8h
ESCAPE          equ 1Bh
STACK_ROOM      equ 74
DISKVE          equ 0F323h              ; points to the address of the disk error routine
ROUTINE_SIZE    equ 128                 ; of that routine, as far as it calls others
STACK_WORDS     equ 48                  ; between that routine and our hook

start_agent:
        call no_arguments
        call is_dos_1
        ld hl,.dos_1_text
        jp c,fail
        ld a,ABOUT_MACHINE
        call describe
        ld hl,.prompt_name
        ld de,.prompt
        DOS _SENV
        call check
        ld hl,(H_CHPU+1)
        ld de,hook
        or a
        sbc hl,de
        ret z                           ; it is running already

        ld hl,.started_text
        call print
        ld hl,reply
        call print_line
        ld hl,resident
        ld de,PLAY_QUEUES
        ld bc,resident_end-resident
        ldir
        ld de,PARM2
        ld c,annex_end-resident_end
        ldir
        ld a,(driver_slot)
        ld (send.slot+1),a
        ld a,ABOUT_AGENT
        call try_to_describe
        or a
        jr z,.lively
        xor a                           ; the server knows no flags
        ld (report.known+1),a
.lively:
        ld hl,OUTPUT_HEADER
        ld (length),hl
        di
        ld hl,H_TIMI
        ld de,old_timer
        ld bc,2*HOOK_SIZE
        ldir
        ld a,JUMP
        ld (H_TIMI),a
        ld (H_CHPU),a
        ld hl,timer
        ld (H_TIMI+1),hl
        ld hl,hook
        ld (H_CHPU+1),hl
        ei
        ret
.dos_1_text:
        db "The agent needs MSX-DOS 2 or Nextor.",0
.prompt_name:
        db "PROMPT",0
.prompt:
        db AGENT_MARK,"[%_ERROR%] %_CWD%>",AGENT_MARK,0
.started_text:
        db "Until ESC, the PC commands ",0

resident:
        phase PLAY_QUEUES

; In: A = the character that is about to be printed
hook:   push af
        push bc
        push de
        push hl
        ld b,a
        xor a
        ld (countdown),a
        call see
        call wind_up
        pop hl
        pop de
        pop bc
        pop af
        jr old_hook

; Keeps A, as this hook must.
timer:  ld hl,countdown
        inc (hl)
        dec (hl)
        jr z,old_timer
        dec (hl)
        jr nz,old_timer
        push af
        call poll
        di
        call wind_up
        pop af
old_timer:
        ds HOOK_SIZE
old_hook:
        ds HOOK_SIZE
        assert old_hook-old_timer == H_CHPU-H_TIMI

; Nothing has been printed for a while. Changes AF, BC, DE, HL.
poll:   ld hl,mode
        ld a,(hl)
        sub AGENT_ABORTING
        jr nz,.listen
        ld (hl),a                       ; a kernel empties the key buffer after its question
        inc hl
        ld b,1
        jp type
.listen:
        ld hl,(K_SIZE)                  ; and CUR_BANK
        ld a,(4000h)
        cp "A"
        jr nz,.free
        ld a,l
        cp h
        ret z                           ; the interrupt has come inside a driver
.free:  call next_key
        ld c,AGENT_IDLE
        jr z,report
        jr report_plainly

; In: B = character. Changes AF, BC, DE, HL.
see:    ld a,(mode)
        dec a
        cp AGENT_TYPING
        jr nc,.keep
        call next_key
        ret nz                          ; this is the echo of our typing
        jr report_plainly
.keep:  ld hl,length
        ld e,(hl)
        ld d,0
        inc (hl)
        inc hl
        add hl,de
        ld (hl),b
        ld a,b
        cp "?"                          ; a question may be the last thing printed
        jp z,question
        cp "\n"+1                       ; or a line's end, or AGENT_MARK
        jr c,report_plainly
        assert AGENT_MARK < "\n"
        ld a,e
        cp OUTPUT_HEADER+AGENT_OUTPUT-1
        ret nz
report_plainly:
        ld c,0
; Returns once the server has the output, and lets the machine go on. In: C = flags
report: ld a,c
        or AGENT_LIVELY
.known: and 0FFh
        ld hl,mode
        or (hl)
        ld (said),a
.again: call send
        jr z,.answered
        call rest
        jr nc,.again
        ret
.answered:
        ld hl,length
        ld (hl),OUTPUT_HEADER
        inc hl
        inc (hl)
        ld hl,answer
        ld a,(hl)
        cp AGENT_RESTART
        call z,CHKRAM
        jr c,.mode
        ld hl,length
        ld (hl),OUTPUT_HEADER+AGENT_OUTPUT
        ld hl,(answer+1)
        ld de,output
        ld bc,AGENT_OUTPUT
        cp AGENT_PEEK
        jr z,.peek
        call LDIRMV
        jr .shown
.peek:  ldir
.shown: ld c,AGENT_SHOWN
        jr report
.mode:  ld (mode),a
        inc hl
        dec b
        jr nz,type
        cp AGENT_WAITING
        ret nz
        call rest
        jr nc,report_plainly
        ret

; Out: carry set if ESC has ended the agent. Changes AF, BC, DE, HL.
rest:   ld b,AGENT_PAUSE
        ei
.frame: halt
        djnz .frame
        call next_key
        ret z
        ld (GETPNT),de                  ; keys from the keyboard would spoil the next command
        ld a,(hl)
        xor ESCAPE
        ret nz

        ld hl,old_timer
        ld de,H_TIMI
        ld bc,2*HOOK_SIZE
        di
        ldir
        ei
        ld hl,farewell
        ld b,farewell.end-farewell
        scf
; In: HL = keys, B = how many. Changes BC, DE, HL. Keeps carry.
type:   ld c,b
        ld b,0
        ld de,KEYBUF
        ld (GETPNT),de
        ldir
        ld (PUTPNT),de
        ret

; Out: Z if no key waits, else HL = its address; DE = PUTPNT. Changes F.
next_key:
        ld hl,(GETPNT)
        ld de,(PUTPNT)
        ld a,l
        cp e
        ret

; The kernel may be in the middle of a call, with any of its banks and any slot in page 1.
; Out: Z if the server has answered, and then B = length of `answer`. Changes AF, BC, DE, HL.
send:   push ix
        push iy
        exx
        ex af,af'
        push af
        push bc
        push de
        push hl
        di
        ld (.stack+1),sp
        ld sp,PARM2
        in a,(PRIMARY_SLOTS)
        rrca
        rrca
        and 3
        ld c,a
        ld b,0
        ld hl,EXPTBL
        add hl,bc
        or (hl)
        ld c,SLTTBL-EXPTBL
        add hl,bc
        xor (hl)
        and ~0Ch
        xor (hl)
        push af                         ; the slot in page 1
.slot:  ld a,0
        ld h,40h
        call ENASLT
        ld a,OP_CONSOLE
        ex af,af'
        ld hl,length
        ld b,(hl)
        inc hl
        ld de,answer
        ld c,1+AGENT_KEYS
        ld ix,DRIVER_ASK
        ld a,(K_SIZE)
        call CALBNK
        ld c,a
        pop af
        push bc
        ld h,40h
        call ENASLT
        pop bc
        exx
.stack: ld sp,0
        pop hl
        pop de
        pop bc
        pop af
        ex af,af'
        exx
        pop iy
        pop ix
        ei
        ld a,c
        or a
        ret

countdown:
        db 0                            ; interrupts until the next poll
mode:   db AGENT_RUNNING
        db "A"
        assert $ <= PLAY_QUEUES_END, "the agent does not fit"
        dephase
resident_end:

        phase PARM2
; FarDOS says when it asks about a disk error. Other kernels are then inside their error routine, so
; an address in that is on the stack.
question:
        ld c,AGENT_IN_ERROR
        ld hl,(ASKING_FLAG)
        ld de,-ASKING
        add hl,de
        ld a,h
        or l
        jp z,report
        ld hl,0
        add hl,sp
        ld b,STACK_WORDS
.word:  ld de,(DISKVE)
        ld a,(de)
        sub (hl)
        inc de
        inc hl
        push af
        ld a,(de)
        ld e,a
        sbc a,(hl)
        inc hl
        bit 7,e                         ; a program's own routine is out of sight
        pop de
        jr z,.next
        inc a
        jr nz,.next
        bit 7,d
        assert ROUTINE_SIZE == 128
        jp nz,report
.next:  djnz .word
        jp report_plainly

; Starts the countdown, in the modes that have one. Changes AF.
wind_up:
        ld a,(mode)
        cp AGENT_ABORTING
        ret c
        assert AGENT_LISTENING > AGENT_ABORTING
        ld a,AGENT_PAUSE
        ld (countdown),a
        ret

farewell:
        db "SET PROMPT=\r"
.end:

        assert $ <= PARM2_END, "the agent does not fit"
        dephase
annex_end:

        layout PARM1
length: ds 1                            ; of the request, which follows
        ds 1                            ; its number
said:   ds 1                            ; its mode and flags
OUTPUT_HEADER   equ $-length-1
output: ds AGENT_OUTPUT
answer: ds 1+AGENT_KEYS
        assert $+STACK_ROOM <= PARM2, "the agent's stack does not fit"
        endlayout
