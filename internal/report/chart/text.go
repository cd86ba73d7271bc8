package chart

import (
	"image/color"
	"strings"
	"unicode"

	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Sizes of type, in points.
const (
	labelSize  = 8.5
	tickSize   = 8
	smallSize  = 7
	scriptSize = 0.75 // of the text around it
)

// Control characters switch styles, so that nothing a user can show is markup.
const (
	italicToggle = '\x01'
	raiseToggle  = '\x02'
	lowerToggle  = '\x03'
)

// Var sets s in italics, as a mathematical variable.
func Var(s string) string { return string(italicToggle) + s + string(italicToggle) }

// Sup raises s.
func Sup(s string) string { return string(raiseToggle) + s + string(raiseToggle) }

// Sub lowers s.
func Sub(s string) string { return string(lowerToggle) + s + string(lowerToggle) }

// Printable reports whether a user's text can be drawn as it is. The font has
// Latin, Greek and Cyrillic, and text is set from left to right.
func Printable(s string) bool {
	face := faceOf(labelSize, false)
	return !strings.ContainsFunc(s, func(r rune) bool {
		return !unicode.IsPrint(r) || unicode.Is(unicode.Hebrew, r) || glyphOf(face, r) == 0
	})
}

func faceOf(size vg.Length, italic bool) font.Face {
	f := font.Font{Typeface: "Liberation", Variant: "Serif"}
	if italic {
		f.Style = xfont.StyleItalic
	}
	return font.DefaultCache.Lookup(f, size)
}

// glyphOf returns 0, the font's empty box, for a character that it lacks.
func glyphOf(face font.Face, r rune) sfnt.GlyphIndex {
	g, _ := face.Face.GlyphIndex(nil, r)
	return g
}

// em is the size at which glyphs are measured and outlined.
const em = 1000

func advance(face font.Face, r rune) vg.Length {
	a, _ := face.Face.GlyphAdvance(nil, glyphOf(face, r), fixed.I(em), xfont.HintingNone)
	return vg.Length(a) / 64 / em * face.Font.Size
}

// outline returns the shape of a character at the given size, with y upwards.
func outline(face font.Face, r rune, size vg.Length) vg.Path {
	segments, _ := face.Face.LoadGlyph(nil, glyphOf(face, r), fixed.I(em), nil)
	point := func(p fixed.Point26_6) vg.Point {
		return vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}.Scale(size / 64 / em)
	}
	var path vg.Path
	for _, s := range segments {
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(point(s.Args[0]))
		case sfnt.SegmentOpLineTo:
			path.Line(point(s.Args[0]))
		case sfnt.SegmentOpQuadTo: // TrueType has no cubic curves
			path.QuadTo(point(s.Args[0]), point(s.Args[1]))
		}
	}
	return path
}

// run is a stretch of text in one face, placed relative to the start of its line.
type run struct {
	text string
	face font.Face
	at   vg.Point
}

// typeset splits marked-up text into runs and measures it.
func typeset(s string, size vg.Length) (runs []run, width vg.Length) {
	on := map[rune]bool{}
	fresh := true
	for _, r := range s {
		if r == italicToggle || r == raiseToggle || r == lowerToggle {
			on[r], fresh = !on[r], true
			continue
		}
		if fresh {
			next := run{face: faceOf(size, on[italicToggle]), at: vg.Point{X: width}}
			switch {
			case on[raiseToggle]:
				next.face.Font.Size, next.at.Y = scriptSize*size, 0.38*size
			case on[lowerToggle]:
				next.face.Font.Size, next.at.Y = scriptSize*size, -0.18*size
			}
			runs, fresh = append(runs, next), false
		}
		last := &runs[len(runs)-1]
		last.text += string(r)
		width += advance(last.face, r)
	}
	return runs, width
}

func textWidth(s string, size vg.Length) vg.Length {
	_, width := typeset(s, size)
	return width
}

// shorten cuts s, with an ellipsis, until it fits.
func shorten(s string, size, room vg.Length) string {
	if textWidth(s, size) <= room {
		return s
	}
	runes := []rune(s)
	runes = runes[:min(len(runes), int(room))] // no letter is under a point wide
	for len(runes) > 0 && textWidth(string(runes)+"…", size) > room {
		runes = runes[:len(runes)-1]
	}
	return string(runes) + "…"
}

// write draws one line of text from a point on its baseline.
func write(c vg.Canvas, s string, size vg.Length, ink color.Color, at vg.Point) {
	c.SetColor(ink)
	runs, _ := typeset(s, size)
	for _, r := range runs {
		c.FillString(r.face, at.Add(r.at), r.text)
	}
}

// typesetter lets gonum/plot draw our marked-up text on its axes.
type typesetter struct{ text.Plain }

func (t typesetter) Box(s string, f font.Font) (width, height, depth vg.Length) {
	e := t.Extents(f)
	return textWidth(s, f.Size), e.Ascent, e.Descent
}

func (t typesetter) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	size := style.Font.Size
	c.Push()
	c.Translate(at)
	c.Rotate(style.Rotation)
	write(c, s, size, style.Color, vg.Point{
		X: vg.Length(style.XAlign) * style.Width(s),
		Y: vg.Length(style.YAlign)*style.Height(s) + size - style.FontExtents().Ascent, // as text.Plain has it
	})
	c.Pop()
}

func restyle(style *text.Style, size vg.Length) {
	style.Font = faceOf(size, false).Font
	style.Handler = typesetter{text.Plain{Fonts: font.DefaultCache}}
}
