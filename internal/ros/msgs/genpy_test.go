package msgs

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

type question struct{ Name, Definition, Fields string }

type answer struct {
	MD5, DefinitionMD5 string
	Encoded            []byte
}

func askGenpy(t *testing.T, questions []question) []answer {
	t.Helper()
	testenv.Need(t, "rostopic")
	input, err := json.Marshal(questions)
	if err != nil {
		t.Fatal(err)
	}
	oracle := exec.CommandContext(t.Context(), "/usr/bin/python3", "testdata/genpy_oracle.py")
	oracle.Stdin, oracle.Stderr = bytes.NewReader(input), os.Stderr
	output, err := oracle.Output()
	if err != nil {
		t.Fatal(err)
	}
	var answers []answer
	if err := json.Unmarshal(output, &answers); err != nil || len(answers) != len(questions) {
		t.Fatalf("%d answers to %d questions: %v", len(answers), len(questions), err)
	}
	return answers
}

func TestChecksumsAndDefinitionsAreDebians(t *testing.T) {
	var questions []question
	var want []answer
	// Debian lacks these two.
	types := slices.DeleteFunc(slices.Clone(topicTypes), func(t *Type) bool { return t == Detection3DArrayType || t == AprilTagDetectionArrayType })
	for _, service := range []*Service{SetBoolService, TriggerService, ReconfigureService} {
		types = append(types, service.Request, service.Response)
		questions, want = append(questions, question{Name: service.Name}), append(want, answer{MD5: service.MD5})
	}
	for _, typ := range types {
		questions = append(questions, question{Name: typ.Name, Definition: typ.Definition})
		want = append(want, answer{MD5: typ.MD5, DefinitionMD5: typ.MD5})
	}
	for i, got := range askGenpy(t, questions) {
		if got.MD5 != want[i].MD5 || got.DefinitionMD5 != want[i].DefinitionMD5 {
			t.Errorf("%s: Debian has %s and reads our definition as %s; we have %s", questions[i].Name, got.MD5, got.DefinitionMD5, want[i].MD5)
		}
	}
}

func TestEncodingIsGenpys(t *testing.T) {
	var questions []question
	for _, example := range examples {
		fields := "{" + strings.ReplaceAll(example.fields, "\t", " ") + "}"
		questions = append(questions, question{Name: example.message.Type().Name, Fields: fields})
	}
	for i, theirs := range askGenpy(t, questions) {
		message := examples[i].message
		if ours := Encode(message); !bytes.Equal(ours, theirs.Encoded) {
			t.Errorf("%s:\n ours %x\ngenpy %x", questions[i].Name, ours, theirs.Encoded)
		}
		expectDecoded(t, ROS1, theirs.Encoded, message)
	}
}
