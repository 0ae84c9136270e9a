import { expect, test } from 'vitest'
import { readLines, readRaw, readText, readWholeNumber, readWords } from './read'

function typed(value: string | Blob): FormData {
  const data = new FormData()
  data.set('field', value)
  return data
}

test.each([
  ['1000', 1000],
  [' 1,000 ', 1000],
  ['1 000 000', 1_000_000],
  ['1\u202f000', 1000],
  ["1'000", 1000],
  ['0', 0],
  ['', undefined],
])('the whole number %j is read as %j', (text, number) => {
  expect(readWholeNumber(typed(text), 'field')).toBe(number)
})

test.each(['1,5', '1,00', '0,100', '1.5', '-3', '1e3', '10k', '12 34'])('%j is refused, not guessed at', (text) => {
  expect(() => readWholeNumber(typed(text), 'field')).toThrow('field: Enter a whole number')
})

test('a dot before three digits gets a question', () => {
  expect(() => readWholeNumber(typed('1.000'), 'field')).toThrow('Do you mean 1000?')
})

test('lines lose stray spaces and blanks, and keep their commas', () => {
  expect(readLines(typed(' /a,b/ \r\n\r\n/c d/\r\n'), 'field')).toEqual(['/a,b/', '/c d/'])
})

test('hosts may be parted by lines, commas or spaces', () => {
  expect(readWords(typed('a.example, b.example\r\nc.example d.example,'), 'field')).toEqual([
    'a.example',
    'b.example',
    'c.example',
    'd.example',
  ])
})

test('a password keeps its spaces', () => {
  expect(readRaw(typed(' two words '), 'field')).toBe(' two words ')
})

test('a file sent in place of text counts as blank', () => {
  expect(readText(typed(new Blob(['text'])), 'field')).toBe('')
})
