package vm

import "github.com/cactus-rc/cactus/vmheap"

func newMap(vm *VM, _ arguments) (vmheap.Value, error) {
	if err := vm.meter.Reserve(objectBytes); err != nil {
		return none, err
	}
	hash, err := vm.stack.NewHash(vmheap.Class{})
	return hash.Value(), err
}

var mapMethods = map[string]native{
	"len": {0, func(_ *VM, args arguments) (vmheap.Value, error) {
		return number(args.hash().Len()), nil
	}},
	"get": {1, func(_ *VM, args arguments) (vmheap.Value, error) {
		v, _ := args.hash().Get(args.get(1))
		return v, nil
	}},
	"set": {2, func(vm *VM, args arguments) (vmheap.Value, error) {
		hash := args.hash()
		if vm.meter.Refusing() || vm.reserveGrowth(hash.Object, hash.Len(), entryGrowth) != nil {
			if err := vm.reserveEntry(hash, args.get(1), args.get(2)); err != nil {
				return none, err
			}
		}
		return none, hash.Set(args.get(1), args.get(2))
	}},
	"has": {1, func(_ *VM, args arguments) (vmheap.Value, error) {
		_, ok := args.hash().Get(args.get(1))
		return vmheap.Bool(ok), nil
	}},
	"remove": {1, func(_ *VM, args arguments) (vmheap.Value, error) {
		return vmheap.Bool(args.hash().Delete(args.get(1))), nil
	}},
	"keys": {0, func(vm *VM, args arguments) (vmheap.Value, error) {
		if err := vm.spend(args.hash().Len()); err != nil {
			return none, err
		}
		if err := vm.meter.Reserve(objectBytes); err != nil {
			return none, err
		}
		keys, err := vm.stack.NewArray(vmheap.Class{})
		if err != nil {
			return none, err
		}
		for key := range args.hash().All() {
			if err := vm.push(keys, key); err != nil {
				return none, err
			}
		}
		return keys.Value(), nil
	}},
}

// hash returns this, for a method of maps.
func (a arguments) hash() vmheap.Hash {
	hash, _ := a.get(0).AsHash()
	return hash
}
