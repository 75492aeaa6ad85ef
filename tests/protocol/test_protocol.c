#include "protocol/frame.h"
#include "protocol/samples.h"
#include "tests/support/check.h"
#include "tests/support/synthetic.h"

static struct frame_reader reader;

static struct samples random_samples(void)
{
    struct samples samples = {
        .index = 7, .start = 1000, .segment = 3, .channels = CHANNEL_BIT(CHANNEL_COUNT) - 1};
    samples.count = (uint32_t)random_uniform(1, SAMPLES_MOST + 1);
    for (int channel = 0; channel < CHANNEL_COUNT; channel++) {
        const double size = exp2(floor(random_uniform(-1, 33)));
        for (uint32_t i = 0; i < samples.count; i++)
            samples.codes[channel][i] = channel == CHANNEL_TIME
                                            ? (int32_t)i * 1000
                                            : (int32_t)(uint32_t)random_uniform(0, size);
    }
    return samples;
}

static void crc_is_that_of_ethernet(void **state)
{
    assert_int_equal(frame_crc((const uint8_t *)"123456789", 9), 0xCBF43926);
    assert_int_equal(frame_crc((const uint8_t *)"The quick brown fox jumps over the lazy dog", 43),
                     0x414FA339);
}

/* Worked out from the protobuf encoding, zlib's CRC and COBS. It must never change. */
static void hello_has_its_published_bytes(void **state)
{
    static const uint8_t WANTED[] = {0x04, 0x0D, 0x01, 0x01, 0x01, 0x0B, 0x10, 0x01, 0x1A,
                                     0x02, 0x08, 0x01, 0xB6, 0x71, 0xE2, 0xE5, 0x00};
    uint8_t frame[FRAME_LARGEST];
    const Command hello = {0x0101, 1, Command_hello_tag, .body.hello.version = 1};
    assert_int_equal(frame_encode(Command_fields, &hello, frame), sizeof WANTED);
    assert_memory_equal(frame, WANTED, sizeof WANTED);
}

static void any_samples_survive_packing_and_framing(void **state)
{
    for (int seed = 0; seed < 500; seed++) {
        random_seed(seed);
        const struct samples sent = random_samples();
        Report report = {.session = 1, .which_body = Report_block_tag};
        samples_pack(&sent, &report.body.block);
        uint8_t frame[FRAME_LARGEST];
        const size_t length = frame_encode(Report_fields, &report, frame);
        assert_ptr_equal(memchr(frame, 0, length), frame + length - 1);

        const uint8_t *next = frame;
        Report heard;
        assert_int_equal(frame_read(&reader, &next, frame + length / 2, Report_fields, &heard),
                         FRAME_INCOMPLETE);
        assert_int_equal(frame_read(&reader, &next, frame + length, Report_fields, &heard),
                         FRAME_DECODED);
        struct samples received;
        assert_true(samples_unpack(&heard.body.block, &received));
        assert_int_equal(received.count, sent.count);
        for (int channel = 0; channel < CHANNEL_COUNT; channel++)
            assert_memory_equal(received.codes[channel], sent.codes[channel],
                                sent.count * sizeof(int32_t));
    }
}

static int count_decoded(const uint8_t *bytes, size_t size)
{
    int decoded = 0;
    Command command;
    for (const uint8_t *next = bytes; next < bytes + size;)
        decoded +=
            frame_read(&reader, &next, bytes + size, Command_fields, &command) == FRAME_DECODED;
    return decoded;
}

static void every_flipped_bit_is_noticed_and_costs_one_frame(void **state)
{
    uint8_t frames[2 * FRAME_LARGEST];
    const Command command = {5, 9, Command_travel_tag, .body.travel = {-100000, 0}};
    const size_t length = frame_encode(Command_fields, &command, frames);
    memcpy(frames + length, frames, length);
    for (size_t bit = 0; bit < 8 * (length - 1); bit++) {
        frames[bit / 8] ^= 1 << bit % 8;
        assert_int_equal(count_decoded(frames, 2 * length), 1);
        frames[bit / 8] ^= 1 << bit % 8;
    }
}

static void reader_finds_its_feet_after_any_garbage(void **state)
{
    static uint8_t bytes[4 * FRAME_LARGEST];
    for (int seed = 0; seed < 100; seed++) {
        random_seed(seed);
        const size_t garbage = (size_t)random_uniform(0, 2 * FRAME_LARGEST);
        for (size_t i = 0; i < garbage; i++)
            bytes[i] = (uint8_t)random_uniform(seed % 2, 256);
        bytes[garbage] = 0;
        const size_t length =
            frame_encode(Command_fields, &(Command){.session = 1}, bytes + garbage + 1);
        assert_int_equal(count_decoded(bytes, garbage + 1 + length), 1);
    }
}

static void block_that_contradicts_itself_is_refused(void **state)
{
    random_seed(3);
    struct samples samples = random_samples();
    Block block;
    samples_pack(&samples, &block);
    block.count++;
    assert_false(samples_unpack(&block, &samples));
    block.count--;
    block.tracks[CHANNEL_TIME].base = -1;
    assert_false(samples_unpack(&block, &samples));
}

static void channel_of_a_later_version_is_skipped(void **state)
{
    random_seed(4);
    const struct samples sent = random_samples();
    Block block;
    samples_pack(&sent, &block);
    block.tracks[CHANNEL_TACHO].channel = (Channel)40;
    struct samples received;
    assert_true(samples_unpack(&block, &received));
    assert_false(received.channels & CHANNEL_BIT(CHANNEL_TACHO));
    assert_memory_equal(received.codes[CHANNEL_ENCODER], sent.codes[CHANNEL_ENCODER],
                        sent.count * sizeof(int32_t));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(crc_is_that_of_ethernet),
        cmocka_unit_test(hello_has_its_published_bytes),
        cmocka_unit_test(any_samples_survive_packing_and_framing),
        cmocka_unit_test(every_flipped_bit_is_noticed_and_costs_one_frame),
        cmocka_unit_test(reader_finds_its_feet_after_any_garbage),
        cmocka_unit_test(block_that_contradicts_itself_is_refused),
        cmocka_unit_test(channel_of_a_later_version_is_skipped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
