; Reading, writing and resizing file IX, on drive IY.

; Out: BC = the place in its chain of the cluster that holds byte DE:HL; NZ if no volume has that many.
cluster_index:
        ld l,h
        ld h,e
        ld a,d
        srl a
        rr h
        rr l                            ; A:HL = the byte / 512
        call sectors_to_clusters
        ld b,h
        ld c,l
        ret

; Walks the chain towards its cluster number BC. The file must have a first cluster.
; Out: DE, HL = the cluster reached and its number; carry if the chain ended sooner. Keeps BC.
walk_chain:
        load_de ix+F_CLUSTER
        load_hl ix+F_INDEX
        ld a,d
        or e
        jr z,.from_start
        ld a,c
        sub l
        ld a,b
        sbc a,h                         ; carry if the noted cluster is past the wanted one
        jr nc,.step
.from_start:
        load_de ix+F_FIRST
        ld hl,0
.step:                                  ; DE = a cluster, HL = its number in the chain
        ld a,l
        xor c
        jr nz,.next
        ld a,h
        xor b
        ret z
.next:
        call next_cluster
        ret c
        inc hl
        jr .step

; Notes that cluster DE is number HL of the chain.
note_cluster:
        store_de ix+F_CLUSTER
        store_hl ix+F_INDEX
        ret

; Makes the chain long enough for byte DE:HL, or throws and leaves it as it was.
grow_chain:
        call cluster_index              ; BC = the number of the last cluster needed
        fail_unless z,E_FILE
        ld a,(ix+F_FIRST)
        or (ix+F_FIRST+1)
        jr nz,.walk
        ld d,a
        ld e,a
        ld hl,-1                        ; no chain yet: DE = 0, and its number is -1
        jr .extend
.walk:
        call walk_chain
        ret nc
.extend:                                ; DE = the chain's last cluster, HL = its number
        push de                         ; (SP) = the old end, to cut back to
        ld a,c
        sub l
        ld c,a
        ld a,b
        sbc a,h
        ld b,a                          ; clusters to add
        bit DF_COUNTED,(iy+D_FLAGS)
        jr z,.add
        load_hl iy+D_FREE
        or a
        sbc hl,bc
        jr c,.full
.add:                                   ; BC = clusters left to add, DE = the chain's end
        push bc
        push de
        call allocate_cluster
        pop hl                          ; DE = the new cluster, HL = the one before, or 0
        pop bc
        jr c,.undo
        ld a,h
        or l
        jr nz,.added
        store_de ix+F_FIRST
.added:
        dec bc
        ld a,b
        or c
        jr nz,.add
        pop de
        ret
.undo:
        pop de
        ld a,d
        or e                            ; Z if the file had no chain
        call end_chain_at
.full:
        fail E_DKFUL

; Frees the file's clusters after DE; all of them if Z is set.
end_chain_at:
        ld (ix+F_CLUSTER),0
        ld (ix+F_CLUSTER+1),0
        jp nz,cut_chain
        load_de ix+F_FIRST
        ld (ix+F_FIRST),0
        ld (ix+F_FIRST+1),0
        jp free_chain

; DE:HL -= 1. Out: Z if it was 0. Changes A.
last_byte:
        ld a,h
        or l
        dec hl
        ret nz
        or d
        or e                            ; Z if the high word was 0 too
        dec de
        ret

; Gives the file size DE:HL.
resize_file:
        call begin_change
        push de
        push hl
        call last_byte
        call nz,grow_chain
        pop hl
        pop de
        ld a,F_SIZE
        call store_file_long
; Frees the clusters that the file's size does not need.
trim_chain:
        ld a,F_SIZE
        call load_file_long
        call last_byte
        jr z,end_chain_at
        call cluster_index
        call walk_chain                 ; DE = the last cluster to keep
        or 1                            ; NZ: keep the chain up to DE
        jr end_chain_at

; Notes that the file is being written, or throws if it may not be. Changes AF.
begin_change:
        bit FM_READ_ONLY,(ix+F_MODE)
        fail_unless z,E_FILRO
        set FF_MODIFIED,(ix+F_FLAGS)
        ret

; Makes chain and size agree again after an aborted write, which may have lost some of the FAT.
repair_file:
        res FF_SUSPECT,(ix+F_FLAGS)
        ld (ix+F_CLUSTER),0
        ld (ix+F_CLUSTER+1),0
        load_de ix+F_FIRST
        ld hl,0                         ; the last good cluster
        ld b,h
        ld c,l                          ; and how many there are
.cluster:                               ; DE = the cluster to look at
        call check_cluster
        jr c,.counted
        push de
        call fat_get                    ; DE = its entry, (SP) = the cluster
        ld a,d
        or e
        jr z,.lost
        pop hl                          ; HL = the cluster, now known to be good
        inc bc
        ld a,b
        and c
        inc a                           ; Z after 65,535 clusters: the chain is a loop
        jr nz,.cluster
        jr .counted
.lost:
        pop de
        ex de,hl                        ; DE = the last good cluster, or 0
        ld a,d
        or e
        push bc
        ld bc,END_OF_CHAIN
        call nz,fat_put
        pop bc
.counted:                               ; BC = the clusters in the chain
        ld a,b
        or c
        jr nz,.bytes
        store_bc ix+F_FIRST
.bytes:
        ld d,0
        ld e,(iy+D_CLUSTER_SIZE)
        sla e
        rl d                            ; DE = a cluster's bytes / 256
        call multiply
        ld d,e
        ld e,h
        ld h,l
        ld l,0                          ; DE:HL = the bytes that the chain holds
        push de
        push hl
        call subtract_size              ; carry if the size claims more
        pop hl
        pop de
        ld a,F_SIZE
        call c,store_file_long
        jp trim_chain

; Reads up to BC bytes to the caller's DE. Out: BC = how many; throws at the end of the file.
read_file:
        xor a
        call begin_transfer
        ret z
        ld a,F_POSITION
        call load_file_long
        call subtract_size              ; DE:HL = minus the bytes left in the file
        fail_unless c,E_EOF
        ld bc,(transfer_left)
        ld a,d
        and e
        inc a                           ; Z if at most 64K are left
        jr nz,run_file_transfer
        add hl,bc                       ; carry if the read reaches the end
        jr nc,run_file_transfer
        ld a,c                          ; HL bytes too many were asked for
        sub l
        ld c,a
        ld a,b
        sbc a,h
        ld b,a
        ld (transfer_left),bc
        jr run_file_transfer

; Notes a transfer of BC bytes at the caller's DE, written if A is not 0. Out: Z if BC is 0.
begin_transfer:
        ld (transfer_write),a
        ld (transfer_address),de
        ld (transfer_left),bc
        ld a,b
        or c
        ret z
        ld h,b
        ld l,c
        dec hl
        add hl,de                       ; HL = the last address; carry if past FFFFh
        ret nc
        fail E_OV64K

; Writes BC bytes from the caller's DE, all or none. Out: BC.
write_file:
        ld a,ERROR_WRITING
        call begin_transfer
        ret z
        bit FM_READ_ONLY,(ix+F_MODE)
        fail_unless z,E_FILRO
        ld a,F_POSITION
        call load_file_long
        call add_to_long
        fail_unless nc,E_DKFUL
        call last_byte                  ; DE:HL = the last byte to be written
        push de
        push hl
        call subtract_size              ; carry if it lies within the file
        pop hl
        pop de
        call nc,grow_chain
        call begin_change
        ld bc,(transfer_left)
run_file_transfer:
        push bc                         ; (SP) = the whole count, which is the result
.part:
        call position_sector            ; C:DE = the sector, B = sectors left in its cluster
        ld a,(ix+F_POSITION+1)
        and 1
        or (ix+F_POSITION)              ; Z at the start of a sector
        jr nz,.through_buffer
        push bc
        ld bc,(transfer_left)
        call sectors_in_window          ; A = whole sectors that can go directly; Z if none
        pop bc
        jr z,.through_buffer
        call transfer_run
        jr .moved
.through_buffer:
        call transfer_in_buffer
.moved:                                 ; BC = the bytes moved
        ld a,F_POSITION
        call load_file_long
        call add_to_long                ; DE:HL = the new position
        ld a,F_POSITION
        call store_file_long
        push bc
        ld a,(transfer_write)
        or a
        call nz,stretch_size
        pop bc
        call advance_transfer
        jr nz,.part
        pop bc
        ret

; Makes the size at least DE:HL.
stretch_size:
        push de
        push hl
        call subtract_size
        pop hl
        pop de
        ret c
        ld a,F_SIZE
        jp store_file_long

; Out: C:DE = the sector at the file's position; B = the sectors from there to its cluster's end.
position_sector:
        ld a,F_POSITION
        call load_file_long
        call cluster_index
        call walk_chain                 ; DE = the position's cluster, HL = its number
        fail_unless nc,E_FILE
        call note_cluster
        ld a,(ix+F_POSITION+1)
        rrca
        ld b,(iy+D_CLUSTER_SIZE)
        dec b
        and b
        ld c,a                          ; C = the sector within the cluster
        ld a,b
        sub c
        inc a                           ; A = the sectors from it to the cluster's end
        push af
        ld a,c
        call cluster_sector
        pop af
        ld b,a
        ret

; Moves up to A whole sectors in one call of the driver, as far as the clusters are consecutive.
; In: as position_sector leaves them. Out: BC = bytes moved.
transfer_run:
        push de
        push bc
        ld c,a
.cluster:                               ; B = sectors in a row so far, C = sectors wanted
        ld a,b
        cp c
        jr nc,.enough
        load_de ix+F_CLUSTER
        ld h,d
        ld l,e
        call next_cluster
        inc hl                          ; HL = this cluster + 1, DE = the next in the chain
        call compare_words
        jr nz,.run
        load_hl ix+F_INDEX
        inc hl
        call note_cluster
        ld a,b
        add a,(iy+D_CLUSTER_SIZE)
        ld b,a
        jr .cluster
.enough:
        ld b,c
.run:
        ld a,b
        pop bc
        pop de
        ld b,a                          ; B = the run's length, C:DE = its first sector
        push bc
        call transfer_directly
        pop bc
        sla b
        ld c,0                          ; BC = sectors * 512
        ret

; Moves the bytes of sector C:DE that the transfer covers, through a buffer. Out: BC = how many.
transfer_in_buffer:
        ld a,(transfer_write)
        or a
        jr nz,.write
        call get_sector_and_more
        jr .found
.write: call .needs_reading
        push af
        call c,get_sector
        pop af
        call nc,get_blank_sector
.found: call .offset                    ; HL = the buffer's data
        add hl,de
        push hl                         ; (SP) = the first byte to move
        ld hl,SECTOR_SIZE
        sbc hl,de                       ; HL = the bytes from there to the sector's end
        ld de,(transfer_left)
        call compare_words
        jr c,.count
        ex de,hl
.count:                                 ; HL = that or transfer_left, whichever is less
        ld b,h
        ld c,l
        pop hl
        push bc
        ld de,(transfer_address)
        ld a,(transfer_write)
        or a
        jr z,.read
        call mark_dirty
        ex de,hl                        ; HL = the caller's address, DE = in the buffer
        call transfer_from_user
        pop bc
        ret
.read:
        call transfer_to_user
        pop bc
        ret
; Out: DE = the position's place in its sector.
.offset:
        ld e,(ix+F_POSITION)
        ld a,(ix+F_POSITION+1)
        and 1
        ld d,a
        ret
; Out: carry unless the sector is being written in full, or past the end of the file.
.needs_reading:
        push bc
        push de
        call .offset
        or e                            ; Z at the start of the sector
        jr nz,.size
        ld a,(transfer_left+1)
        cp high SECTOR_SIZE
        jr nc,.known
.size:
        ld a,F_POSITION
        call load_file_long
        ld l,0
        res 0,h                         ; DE:HL = the position of the sector's first byte
        call subtract_size
.known:
        pop de
        pop bc
        ret
