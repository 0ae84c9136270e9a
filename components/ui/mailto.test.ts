import { expect, test } from 'vitest'
import { mailto } from './mailto'

test("a lab's address and words stay text in a link that starts a mail", () => {
  expect(mailto('rights@publisher.example')).toBe('mailto:rights@publisher.example')
  expect(mailto('a?cc=b@lab.example', { subject: 'A & B', body: 'One\n&bcc=c' })).toBe(
    'mailto:a%3Fcc%3Db@lab.example?subject=A%20%26%20B&body=One%0D%0A%26bcc%3Dc',
  )
})
