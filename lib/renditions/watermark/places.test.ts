import fc from 'fast-check'
import MarkdownIt from 'markdown-it'
import { expect, test } from 'vitest'
import { articlePage, PROSE, renderText } from '@/test/articles'
import type { Format } from '../model'
import { findRuns, insertMark, marksUnder } from './mark'

const MARK = marksUnder('a sample key')('license_1')

function marked(source: string, from: Format = 'markdown') {
  const { body, markPlaces } = renderText(source, { from, to: from === 'html' ? 'markdown' : from, isForMarking: true })
  return insertMark(body, markPlaces, MARK).toString()
}

test('a mark depends on the key and the license', () => {
  const marks = [MARK, marksUnder('a sample key')('license_2'), marksUnder('another key')('license_1')]
  expect(new Set(marks).size).toBe(3)
  expect(marks.join('')).toMatch(/^\p{Default_Ignorable_Code_Point}{72}$/u)
})

test('every paragraph has one, a long one has several, and short ones share', () => {
  const text = [PROSE, PROSE.repeat(7), ...Array(10).fill('Yes, he said.')].join('\r\n\r\n')
  const counts = marked(text)
    .split('\r\n\r\n')
    .map((paragraph) => findRuns(paragraph).length)
  expect(counts).toEqual([1, 4, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1])
  expect(marked(text).replaceAll(MARK, '')).toBe(text)
})

test.each<[string, (text: string) => string]>([
  ['NFKC', (text) => text.normalize('NFKC')],
  ['NFD', (text) => text.normalize('NFD')],
  ['new spacing and case', (text) => text.trim().split(/\s+/).join('\n').toUpperCase()],
  ['a hard wrap in a quoted mail', (text) => text.replace(/.{10}/g, '$&\r\n> ')],
])('it survives %s', (_, change) => {
  expect(findRuns(change(marked(PROSE)))).toEqual([MARK])
})

const X = 'never in here at all, not in any of these words which go on for long enough to deserve a mark'

test.each([
  `---\ntitle: ${X}\n\nnote: ${X}\n---`,
  `---\rtitle: ${X}\r---`,
  `<![CDATA[\n\n${X}\n]]>`,
  `[a\\]]: /a '${X}'`,
  `+++\ntitle = "${X}"\n+++`,
  `\`\`\`\n${X}\n\n~~~\n    \`\`\`\n${X}\n\`\`\``,
  `- \`\`\`sh\n  ${X}\n\n  ${X}\n  \`\`\``,
  `> ~~~~\n> ${X}\n> ~~~\n> ${X}\n> ~~~~`,
  `    ${X}`,
  `>\t\t${X}`,
  `\`${X}\``,
  `\`\` ${X} \` ${X} \`\``,
  `\`${X}\n${X}\``,
  `- \`\n- \`${X}\``,
  `[${X}]\n\n[${X}]: /a\n  "${X}"`,
  `[a](</${X}> "${X}")`,
  `![${X}](/a.png\n"${X}")`,
  `<pre>\n${X}\n\n${X}\n</pre>`,
  `<!-- ${X}\n\n${X} -->`,
  `<div title="${X}">\n${X}`,
  `*a*<code>${X}</code><a title="> ${X}">`,
  `$$\n${X}\n$$`,
  `{% ${X} %}`,
  `## ${X}`,
  'https://quay.example/潮汐。表 www.quay.example/tides, office@quay.example ./docs/a.md',
])('it stays out of %j and is in the prose that follows', (syntax) => {
  const text = marked(`${syntax}\n\n${PROSE}`)
  expect(text.slice(0, syntax.length)).toBe(syntax)
  expect(findRuns(text)).toEqual([MARK])
})

test('whatever the Markdown, a renderer makes the same of it, and finds no mark in code or in a tag', () => {
  const renderer = new MarkdownIt({ html: true, linkify: true })
  const inline = [
    '*',
    '**',
    '_',
    '~~',
    '`',
    '``',
    '[',
    ']',
    '](/a)',
    '](/a "',
    '")',
    ']: /a',
    '\\',
    '|',
    '<b>',
    'quay.example',
  ]
  const block = ['\n', '\n\n', '\n- ', '\n1. ', '\n> ', '\n    ', '\n```\n', '\n~~~\n', '\n# ', '\n---\n', '\n|-|-|\n']
  const words = fc.constantFrom(X, ` ${X} `, ' ', 'word', '。潮')
  const unit = fc.oneof(words, words, fc.constantFrom(...inline), fc.constantFrom(...block))
  let marks = 0
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 30, size: 'max' }), (source) => {
      const html = renderer.render(marked(source))
      marks += findRuns(html).length
      expect(html.replaceAll(MARK, '')).toBe(renderer.render(source))
      expect(html.match(/<code.*?<\/code>|<[^<>]*>/gs)?.join('') ?? '').not.toContain(MARK)
    }),
    { seed: 3, numRuns: 1000 },
  )
  expect(marks).toBeGreaterThan(200)
})

test('in plain text it stays out of what looks like code, but not out of indented prose', () => {
  const code = `for (const tide of tides) {\n  // ${X};\n\tprint tide\n}`
  expect(marked(code, 'text')).toBe(code)
  expect(findRuns(marked(`      ${PROSE}`, 'text'))).toEqual([MARK])
})

test.each([
  ['Arabic', 'يرتفع المد مرتين في الشهر عند رصيف الميناء', ' '],
  ['Persian', 'کشتی‌ها هر ماه دو بار جابه‌جا می‌شوند', ' '],
  ['Hindi', 'महीने में दो बार ज्वार क्षितिज तक चढ़ता है।', ' '],
  ['Thai', 'น้ำขึ้นสูงเดือนละสองครั้ง', ' '],
  ['Japanese', '大潮は月に二度、やって来ます。', ''],
  ['Chinese without punctuation', '每个月有两次大潮', ''],
  ['emoji', 'tide 👩‍👩‍👧 🇬🇧 1️⃣ ℹ️ high', ' '],
])('%s is marked, and only where nothing joins', (_, phrase, space) => {
  const text = Array(40).fill(phrase).join(space)
  const pieces = marked(text).split(MARK)
  expect(pieces.length).toBeGreaterThan(2)
  const clusters = (part: string) => [...new Intl.Segmenter().segment(part)].map(({ segment }) => segment)
  expect(pieces.flatMap(clusters)).toEqual(clusters(text))
  if (space) for (const piece of pieces.slice(1)) expect(piece).toMatch(/^ |^$/)
})

test("marks that the page already has are taken out, so that it cannot bear another's", () => {
  const other = marksUnder('a sample key')('license_2')
  const asEntities = other.replace(/./g, (digit) => `&#${digit.charCodeAt(0)};`)
  const page = articlePage(`<p>${asEntities}# a${other}</p><pre>${asEntities}</pre>`, { title: `T${asEntities}` })
  expect(new Set(findRuns(marked(page, 'html')))).toEqual(new Set([MARK]))
  expect(marked(page, 'html')).toContain('\\# a')
  expect(renderText(page).facts?.title).toBe('T')
  expect(findRuns(marked(`${other} ${PROSE}`, 'text'))).toEqual([MARK])
})
