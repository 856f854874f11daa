; COPY and CONCAT.

OPTION_VERIFY   equ 5
OPTION_NOW      equ 6
LEAST_FOR_SERVER equ 1000h

cmd_copy:
        ld hl,.letters
        call take_sources
        call take_target
        ld de,target
        ld ix,target_file
        ld b,ATTR_HIDDEN
        call open_if_directory
        ld hl,(aliases_end)
        ld (queue_end),hl
        ld hl,enqueue
        ld (action),hl
.next:  call take_source
        jr z,.done
        call open_source_directory
        call for_each_match
        call copy_queue
        jr .next
.done:  say " "
        call print_file_count
        say " copied\r\n"
        ret
.letters: db "PHSABVT",0

take_target:
        ld de,target
        call take_path
        ld a,(options)
        call add_options
        ld (target_options),a
        and ~ASCII_OR_BINARY
        ld b,a
        ld a,(options)
        or b
        ld (options),a
        call take_last_options
        ld a,(options)
        bit OPTION_VERIFY,a
        ret z
        dos _GETVFY
        ld a,b
        cpl
        ld (verify_was_off),a
        ld e,1
        ld c,_VERIFY
        jp BDOS

; Files are found before any is copied, so the directory is read once and copies are not met again.
enqueue:
        ld hl,found
        ld de,(queue_end)
        call copy_fib
        ld (queue_end),de
        ld hl,(stack_top)
        ld bc,-FIB_LENGTH
        add hl,bc
        or a
        sbc hl,de
        ret nc                  ; the last in the queue stays in `found`, so the search can go on

copy_queue:
        ld hl,(aliases_end)
.next:  ld de,(queue_end)
        or a
        sbc hl,de
        add hl,de
        jr z,.done
        ld de,found
        call copy_fib
        push hl
        call copy_file
        pop hl
        jr .next
.done:  ld hl,(aliases_end)
        ld (queue_end),hl
        ret

copy_file:
        call open_source
        jp nz,item_failed
        call create_target
        jr z,.created
        call item_failed
        jp close_source
.created:
        test several
        call nz,announce
        call suits_server
        ld hl,copy_on_server
        call z,call_routine
        jr z,.copied
        ld de,target_file
        ld a,OPEN_NO_READ
        must _OPEN
        call start_target
        call transfer
        call end_target_text
        ld a,(options)
        bit OPTION_NOW,a
        jr nz,.close
        ld a,(found+FIB_ATTR)
        and ATTR_DEVICE
        jr nz,.close
        ld a,(target_handle)
        ld b,a
        ld ix,(found+FIB_TIME)
        ld hl,(found+FIB_DATE)
        ld a,1
        must _HFTIME
.close: call close_target
.copied:
        call count_file
        jp close_source

; Out: Z if `found` is copied byte for byte, and is large enough to be worth asking the server.
suits_server:
        test copies_here
        ret nz
        ld a,(source_options)
        ld hl,target_options
        or (hl)
        and 1<<OPTION_ASCII
        ret nz
        ld a,(found+FIB_SIZE+1)
        and high -LEAST_FOR_SERVER
        ld hl,(found+FIB_SIZE+2)
        or h
        or l
        sub 1
        sbc a,a
        ret

announce:
        ld hl,found+FIB_NAME
        call print_line
        jp flush

; Out: A = error, NZ if there is one.
open_source:
        ld de,found
        ld a,OPEN_NO_WRITE
        dos _OPEN
        ld hl,source_handle
        ld (hl),b
        ret

close_target:
        ld a,(target_handle)
        jr close_handle
close_source:
        ld a,(source_handle)
close_handle:
        ld b,a
        must _CLOSE
        ret

; Makes the file that `found` is copied to, as target_file. Out: A = error, NZ if there is one.
create_target:
        test previous_target
        jr z,.replace
        ld b,CREATE_NEW
        call .create
        jr z,.created
        cp E_FILEX
        jr nz,.failed
        ld hl,target_file+FIB_NAME
        ld de,previous_target+FIB_NAME
        call compare_text
        ld a,E_OVDEST
        jr z,.failed
.replace:
        ld b,0
        call .create
        jr z,.created
        cp E_FOPEN
        jr nz,.failed
        ld a,(source_handle)
        ld b,a
        ld de,target_file
        must _HTEST
        inc b
        ld a,E_COPY
        jr z,.failed
        ld a,E_BADEST
.failed:
        cp E_IDRV               ; these would only repeat for each file
        jp z,fail
        cp E_NODIR
        jp z,fail
        or a
        ret
.created:
        ld hl,target_file
        ld de,previous_target
        call copy_fib
        xor a
        ret
.create:
        push bc
        ld hl,found             ; its name fills the target's wildcards
        ld de,target_file
        call copy_fib
        pop bc
        ld de,target
        ld ix,target_file
        ld c,_FNEW
        jp call_dos

; In: B = the target's handle.
start_target:
        ld a,b
        ld (target_handle),a
        ld a,(target_options)
        ; falls through

; Puts handle B in binary mode if options A ask for that. Only a device has modes.
set_device_mode:
        bit OPTION_BINARY,a
        ret z
        ld a,1
        ld de,0
        ld c,_IOCTL
        jp BDOS

; Writes all of the source to the target.
transfer:
        ld a,(source_handle)
        ld b,a
        ld a,(source_options)
        call set_device_mode
.block: call buffer_size
        call read_source
        push af
        ld de,buffer
        call write_target
        pop af
        jr nc,.block
        ret

; Reads up to HL bytes into `buffer`, and in ASCII mode only up to a Ctrl-Z.
; Out: HL = how many, C if there are no more.
read_source:
        ld a,(source_handle)
        ld b,a
        ld de,buffer
        dos _READ
        jr z,.read
        cp E_EOF
        jp nz,fail
        ld hl,0
        scf
        ret
.read:  ld a,(source_options)
        and 1<<OPTION_ASCII
        ret z
        ld b,h
        ld c,l
        push hl
        ld hl,buffer
        ld a,END_OF_TEXT
        cpir
        pop hl
        scf
        ccf
        ret nz
        scf
        sbc hl,bc
        scf
        ret

end_target_text:
        ld a,(target_options)
        bit OPTION_ASCII,a
        ret z
        ld de,buffer
        ld a,END_OF_TEXT
        ld (de),a
        ld hl,1
        ; falls through

; Writes HL bytes at DE. A file that cannot be completed is deleted.
write_target:
        ld a,h
        or l
        ret z
        ld a,(target_handle)
        ld b,a
        push bc
        dos _WRITE
        pop bc
        ret z
        push af
        dos _HDELETE
        pop af
        jp fail

cmd_concat:
        ld a,1<<OPTION_ASCII
        ld (options),a
        ld hl,.letters
        call take_sources
        call expect_more
        call take_target
        ld de,target
        ld a,OPEN_NO_READ
        ld b,0
        must _CREATE
        call start_target
        ld hl,.append
        call for_each_file
        call end_target_text
        jp close_target
.letters: db "PHSABV",0

.append:
        ld a,(target_handle)
        ld b,a
        ld de,found
        must _HTEST
        inc b
        ld a,E_NOCAT
        jp z,item_failed
        call open_source
        jp nz,item_failed
        test several
        call nz,announce
        call transfer
        jp close_source
