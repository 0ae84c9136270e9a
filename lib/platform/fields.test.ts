import { expect, test } from 'vitest'
import { dayField, emailField, line, prose, slugField, slugFrom, timeField } from './fields'

test.each(['a\0b', 'a\nBcc: x', 'a\u2028b', 'lone \ud800', '   ', 'x'.repeat(21)])('a line refuses %j', (text) => {
  expect(line(20).safeParse(text).success).toBe(false)
})

test('text in any script is kept, and only trimmed', () => {
  expect(line(40).parse('  Ünïcode 新聞 👩‍🔬 <b> ')).toBe('Ünïcode 新聞 👩‍🔬 <b>')
  expect(prose(40).parse('one\r\n\ttwo\r\n')).toBe('one\n\ttwo')
  expect(prose(40).safeParse('one\0two').success).toBe(false)
})

test('addresses and slugs take stray spaces and any letter case', () => {
  expect(emailField.parse(" O'Neil+ai@Lab.Example ")).toBe("o'neil+ai@lab.example")
  expect(emailField.safeParse('a@lab.example, b@lab.example').success).toBe(false)
  expect(slugField.parse(' Harbour-News ')).toBe('harbour-news')
  expect(slugFrom('Café & Crème, 2030!')).toBe('cafe-creme-2030')
})

test('times need a zone, and days must exist', () => {
  expect(timeField.parse('2030-01-31T12:00:00+02:00').toISOString()).toBe('2030-01-31T10:00:00.000Z')
  expect(timeField.safeParse('2030-01-31T12:00:00').success).toBe(false)
  expect(dayField.safeParse('2030-02-30').success).toBe(false)
  expect(dayField.safeParse('0000-01-01').success).toBe(false)
})
