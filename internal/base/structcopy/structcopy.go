// Package structcopy converts between the types of the public packages and those of the engines behind them.
//
// The two are declared apart, so that an engine can gain a field without exporting it for good. Written out, each conversion
// would stand twice, since watch takes the options of pack and restore and cannot reach what those packages keep to themselves.
package structcopy

import "reflect"

// To returns a T with each exported field that from has too, by name, at any depth of structs and slices.
// Any other two types of one field must convert to each other, or To panics.
func To[T any](from any) T {
	var to T
	assign(reflect.ValueOf(&to).Elem(), reflect.ValueOf(from))
	return to
}

func assign(to, from reflect.Value) {
	switch {
	case from.Type() == to.Type():
		to.Set(from)
	case to.Kind() == reflect.Struct:
		for field, value := range to.Fields() {
			if same := from.FieldByName(field.Name); field.IsExported() && same.IsValid() {
				assign(value, same)
			}
		}
	case to.Kind() != reflect.Slice:
		to.Set(from.Convert(to.Type()))
	case !from.IsNil():
		to.Set(reflect.MakeSlice(to.Type(), from.Len(), from.Len()))
		for i := range from.Len() {
			assign(to.Index(i), from.Index(i))
		}
	}
}
